-- Multiplies two n by n matrices, held as tables of rows, and finds the product's spectral norm by the power method.

local function make_matrix(n, entry)
  local rows = {}
  for i = 1, n do
    local row = {}
    for j = 1, n do row[j] = entry(i, j) end
    rows[i] = row
  end
  return rows
end

local function multiply(a, b)
  local n = #a
  local product = make_matrix(n, function() return 0 end)
  for i = 1, n do
    for k = 1, n do
      local row, factor, other = product[i], a[i][k], b[k]
      for j = 1, n do row[j] = row[j] + factor * other[j] end
    end
  end
  return product
end

local function dot(u, v)
  local sum = 0
  for i = 1, #u do sum = sum + u[i] * v[i] end
  return sum
end

local function transform(m, v)
  local result = {}
  for i, row in ipairs(m) do result[i] = dot(row, v) end
  return result
end

local function spectral_norm(m)
  local transposed, v, norm = make_matrix(#m, function(i, j) return m[j][i] end), {}, 0
  for i = 1, #m do v[i] = 1 end
  for _ = 1, 50 do
    local w = transform(transposed, transform(m, v))
    norm = math.sqrt(dot(w, w))
    for i = 1, #w do v[i] = w[i] / norm end
  end
  return math.sqrt(norm)
end

local n = tonumber(arg[1])
local a = make_matrix(n, function(i, j) return 1 / (i + j - 1) end)
local b = make_matrix(n, function(i, j) return ((i - 1) * (j - 1) % 7 - 2) / n end)
print(string.format("%.9f", spectral_norm(multiply(a, b))))
