-- Sorts n linked lists of 5,000 random numbers, each by merge sort and by quicksort, and sums the results.
-- A cell is { item, rest }.

local function random_list(count, seed)
  local list
  for _ = 1, count do
    list = { seed % 100000, list }
    seed = seed * 48271 % 2147483647
  end
  return list
end

local function length(list)
  local count = 0
  while list do count, list = count + 1, list[2] end
  return count
end

local function split(list, count)
  local start = { false, false }
  local last = start
  for _ = 1, count do
    last[2] = { list[1], false }
    last, list = last[2], list[2]
  end
  return start[2], list
end

local function filter(list, test)
  local start = { false, false }
  local last = start
  while list do
    if test(list[1]) then
      last[2] = { list[1], false }
      last = last[2]
    end
    list = list[2]
  end
  return start[2]
end

local function merge(a, b)
  if not a then return b end
  if not b then return a end
  if a[1] <= b[1] then return { a[1], (merge(a[2], b)) } end
  return { b[1], (merge(a, b[2])) }
end

local function merge_sort(list)
  local half = math.floor(length(list) / 2)
  if half == 0 then return list end
  local front, back = split(list, half)
  return merge(merge_sort(front), merge_sort(back))
end

local function quicksort(list, rest)
  if not list then return rest end
  local pivot = list[1]
  local smaller = filter(list[2], function(item) return item < pivot end)
  local larger = filter(list[2], function(item) return item >= pivot end)
  return quicksort(smaller, { pivot, (quicksort(larger, rest)) })
end

local function checksum(list)
  local sum = 0
  while list do sum, list = (sum * 31 + list[1]) % 1000000007, list[2] end
  return sum
end

local merged, partitioned = 0, 0
for round = 1, tonumber(arg[1]) do
  local list = random_list(5000, round)
  merged = merged + checksum(merge_sort(list))
  partitioned = partitioned + checksum(quicksort(list, nil))
end
print(string.format("%d %d", merged, partitioned))
