-- Compares every pair of n random strands of DNA by edit distance and by longest common subsequence.

local seed = 7

local function random(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit
end

local function random_strand()
  local bases, letters = { "A", "C", "G", "T" }, {}
  for i = 1, 60 + random(40) do letters[i] = bases[random(4) + 1] end
  return table.concat(letters)
end

local function edit_distance(a, b)
  local previous = {}
  for j = 0, #b do previous[j] = j end
  for i = 1, #a do
    local current = { [0] = i }
    for j = 1, #b do
      local cost = a:byte(i) == b:byte(j) and 0 or 1
      current[j] = math.min(current[j - 1] + 1, previous[j] + 1, previous[j - 1] + cost)
    end
    previous = current
  end
  return previous[#b]
end

local function common_length(a, b)
  local rows = { [0] = {} }
  for j = 0, #b do rows[0][j] = 0 end
  for i = 1, #a do
    local above, row = rows[i - 1], { [0] = 0 }
    for j = 1, #b do
      row[j] = a:byte(i) == b:byte(j) and above[j - 1] + 1 or math.max(row[j - 1], above[j])
    end
    rows[i] = row
  end
  return rows[#a][#b]
end

local strands, edits, common = {}, 0, 0
for i = 1, tonumber(arg[1]) do strands[i] = random_strand() end
for _, a in ipairs(strands) do
  for _, b in ipairs(strands) do
    edits = edits + edit_distance(a, b)
    common = common + common_length(a, b)
  end
end
print(string.format("%d %d", edits, common))
