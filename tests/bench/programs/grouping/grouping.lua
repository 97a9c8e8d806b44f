-- Makes n days of 2,000 orders, groups each day's by customer into a map of arrays, and builds a report as a string.

local regions = { "north", "south", "east", "west", "centre" }
local products = { "apples", "bread", "cheese", "dates", "eggs", "flour", "grapes" }
local seed = 99

local function random(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit
end

local function make_orders(count)
  local orders = {}
  for i = 1, count do
    orders[i] = {
      customer = regions[random(5) + 1] .. "-" .. random(40),
      product = products[random(7) + 1],
      quantity = 1 + random(20),
    }
  end
  return orders
end

local function group_by(items, key)
  local groups = {}
  for _, item in ipairs(items) do
    local name = key(item)
    local group = groups[name] or {}
    group[#group + 1] = item
    groups[name] = group
  end
  return groups
end

local function describe(customer, orders)
  local line, total = customer .. ":", 0
  for _, order in ipairs(orders) do
    line = line .. " " .. order.quantity .. " " .. order.product
    total = total + order.quantity
  end
  return line .. " = " .. total
end

local function report(orders)
  local groups, customers, lines = group_by(orders, function(order) return order.customer end), {}, {}
  for customer in pairs(groups) do customers[#customers + 1] = customer end
  table.sort(customers)
  for i, customer in ipairs(customers) do lines[i] = describe(customer, groups[customer]) end
  return table.concat(lines, "\n") .. "\n"
end

local characters, text = 0, ""
for _ = 1, tonumber(arg[1]) do
  text = report(make_orders(2000))
  characters = characters + #text
end
print(string.format("%d", characters))
print(text:match("[^\n]*"))
