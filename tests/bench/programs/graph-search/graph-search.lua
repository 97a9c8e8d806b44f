-- Searches an n by n maze breadth first, with cells as keys in a table, then finds the cheapest path with a binary heap.

local size = tonumber(arg[1])
local directions = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } }

local function terrain(x, y)
  return (x * x * 31 + y * y * 17 + x * y * 7 + x + 3) % 1009 % 10
end

local function is_open(x, y)
  return x >= 0 and y >= 0 and x < size and y < size and terrain(x, y) > 1
end

-- Tables are compared by identity, so a pair becomes a key as text.
local function key(x, y)
  return x .. "," .. y
end

local function breadth_first()
  local steps, queue, first, last, farthest = { [key(0, 0)] = 0 }, { { 0, 0 } }, 1, 1, 0
  while first <= last do
    local here = queue[first]
    queue[first], first = nil, first + 1
    farthest = steps[key(here[1], here[2])]
    for _, direction in ipairs(directions) do
      local x, y = here[1] + direction[1], here[2] + direction[2]
      if is_open(x, y) and not steps[key(x, y)] then
        steps[key(x, y)] = farthest + 1
        last = last + 1
        queue[last] = { x, y }
      end
    end
  end
  print(string.format("%d cells, the farthest %d steps away", last, farthest))
end

local function heap_push(heap, entry)
  local i = #heap + 1
  while i > 1 do
    local parent = math.floor(i / 2)
    if heap[parent][1] <= entry[1] then break end
    heap[i], i = heap[parent], parent
  end
  heap[i] = entry
end

local function heap_pop(heap)
  local top, entry = heap[1], table.remove(heap)
  local i, count = 1, #heap
  while 2 * i <= count do
    local child = 2 * i
    if child < count and heap[child + 1][1] < heap[child][1] then child = child + 1 end
    if heap[child][1] >= entry[1] then break end
    heap[i], i = heap[child], child
  end
  if count > 0 then heap[i] = entry end
  return top
end

local function dijkstra()
  local costs, heap, dearest = {}, { { 0, 0, 0 } }, 0
  for cell = 1, size * size do costs[cell] = math.huge end
  costs[1] = 0
  while #heap > 0 do
    local entry = heap_pop(heap)
    local cost = entry[1]
    if cost == costs[1 + entry[2] + size * entry[3]] then
      dearest = cost
      for _, direction in ipairs(directions) do
        local x, y = entry[2] + direction[1], entry[3] + direction[2]
        if is_open(x, y) then
          local cell, total = 1 + x + size * y, cost + terrain(x, y)
          if total < costs[cell] then
            costs[cell] = total
            heap_push(heap, { total, x, y })
          end
        end
      end
    end
  end
  print(string.format("the dearest costs %d", dearest))
end

breadth_first()
dijkstra()
