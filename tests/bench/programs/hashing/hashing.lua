-- Runs n rounds of 64-bit generators and hashes, then n/10 modular powers and Collatz sequences.
-- A double cannot hold these words and products, so they are LuaJIT's own 64-bit integers.

local band, bxor, lshift, rshift = bit.band, bit.bxor, bit.lshift, bit.rshift

local function xorshift(x)
  x = bxor(x, lshift(x, 13))
  x = bxor(x, rshift(x, 7))
  return bxor(x, lshift(x, 17))
end

local function lcg(x)
  return x * 6364136223846793005ULL + 1442695040888963407ULL
end

local function fnv(hash, word)
  for i = 0, 7 do hash = bxor(hash, band(rshift(word, 8 * i), 0xff)) * 0x100000001b3ULL end
  return hash
end

local function power_mod(base, exponent, modulus)
  local result = 1ULL
  while exponent > 0 do
    if band(exponent, 1) == 1 then result = result * base % modulus end
    base, exponent = base * base % modulus, rshift(exponent, 1)
  end
  return tonumber(result)
end

local function collatz_steps(n)
  local steps = 0
  while n ~= 1 do
    n, steps = n % 2 == 0 and n / 2 or 3 * n + 1, steps + 1
  end
  return steps
end

local n = tonumber(arg[1])

local a, b, hash = 88172645463325252ULL, 1ULL, 0xcbf29ce484222325ULL
for _ = 1, n do
  a, b = xorshift(a), lcg(b)
  hash = fnv(hash, bxor(a, b))
end
print(string.format("%u", hash))

local powers, longest = 0, 0
for i = 1, n / 10 do
  powers = powers + power_mod(i + 0ULL, 1000000005, 1000000007)
  longest = math.max(longest, collatz_steps(i))
end
print(string.format("%d %d", powers, longest))
