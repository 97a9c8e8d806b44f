-- A tree-walking interpreter for a small imperative language runs a program that counts the primes below n.

local type = type

local program = { "do",
  { "assign", "count", 0 },
  { "assign", "sum", 0 },
  { "assign", "candidate", 2 },
  { "while", { "less", "candidate", "limit" }, { "do",
    { "assign", "divisor", 2 },
    { "assign", "prime", 1 },
    { "while", { "both", { "same", "prime", 1 }, { "less", { "mul", "divisor", "divisor" }, { "add", "candidate", 1 } } },
      { "branch", { "same", { "rem", "candidate", "divisor" }, 0 },
        { "assign", "prime", 0 },
        { "assign", "divisor", { "add", "divisor", 1 } } } },
    { "assign", "count", { "add", "count", "prime" } },
    { "assign", "sum", { "add", "sum", { "mul", "prime", "candidate" } } },
    { "assign", "candidate", { "add", "candidate", 1 } } } } }

local function operate(op, a, b)
  if op == "add" then return a + b end
  if op == "mul" then return a * b end
  if op == "rem" then return a % b end
  if op == "less" then return a < b end
  if op == "same" then return a == b end
  error("unknown operator " .. op)
end

local function evaluate(node, env)
  if type(node) == "number" then return node end
  if type(node) == "string" then return env[node] end
  local op = node[1]
  if op == "assign" then
    env[node[2]] = evaluate(node[3], env)
  elseif op == "branch" then
    return evaluate(evaluate(node[2], env) and node[3] or node[4], env)
  elseif op == "both" then
    return evaluate(node[2], env) and evaluate(node[3], env)
  elseif op == "while" then
    while evaluate(node[2], env) do evaluate(node[3], env) end
  elseif op == "do" then
    for i = 2, #node do evaluate(node[i], env) end
  else
    return operate(op, evaluate(node[2], env), evaluate(node[3], env))
  end
end

local env = { limit = tonumber(arg[1]) }
evaluate(program, env)
print(string.format("%d %d", env.count, env.sum))
