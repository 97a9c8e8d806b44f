-- Bank accounts are closures that answer messages. Makes n random transfers between a hundred of them.

local function make_random(seed)
  return function(limit)
    seed = seed * 48271 % 2147483647
    return seed % limit
  end
end

local function make_account(balance)
  local operations = 0
  return function(message, amount)
    if message == "balance" then
      return balance
    elseif message == "operations" then
      return operations
    elseif message == "deposit" then
      balance, operations = balance + amount, operations + 1
      return true
    elseif message == "withdraw" then
      if amount > balance then return false end
      balance, operations = balance - amount, operations + 1
      return true
    end
    error("unknown message " .. message)
  end
end

local function with_fee(parent, fee, bank)
  return function(message, amount)
    if message == "withdraw" then return parent("withdraw", amount + fee) and bank("deposit", fee) end
    return parent(message, amount)
  end
end

local function transfer(from, to, amount)
  return from("withdraw", amount) and to("deposit", amount)
end

local function total(accounts, message)
  local sum = 0
  for _, account in ipairs(accounts) do sum = sum + account(message) end
  return sum
end

local random, bank, accounts, refused = make_random(2024), make_account(0), {}, 0
for i = 0, 99 do
  local account = make_account(1000)
  accounts[i + 1] = i % 3 == 0 and with_fee(account, 2, bank) or account
end
for i = 0, tonumber(arg[1]) - 1 do
  if not transfer(accounts[random(100) + 1], accounts[random(100) + 1], random(500)) then refused = refused + 1 end
  if i % 1000 == 0 then transfer(bank, accounts[random(100) + 1], bank("balance")) end
end
print(string.format("%d %d %d", total(accounts, "balance"), total(accounts, "operations"), refused))
