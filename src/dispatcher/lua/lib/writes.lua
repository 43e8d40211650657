-- A call into Redis costs far more than an argument, so writes of one kind to one key are gathered into one call.
-- Everything goes through `later` or `call`, which keeps each key's commands in order.

local MAX_ARGUMENTS = 2000
local gathered = {}
-- Lists of outcomes by watcher, to be published when the call ends.
local outbox = {}

local function flush(key)
  local command = gathered[key]
  if not command then return end
  gathered[key] = nil
  local reply = redis.call(unpack(command))
  if command.on_reply then command.on_reply(reply) end
end

local function flush_all()
  for key in pairs(gathered) do flush(key) end
end

-- Adds one or two arguments to a command that takes any number, such as ZADD or HDEL.
local function later(name, key, first, second)
  local command = gathered[key]
  local size = command and command[1] == name and #command
  if not size or size > MAX_ARGUMENTS then
    flush(key)
    command = { name, key, first, second }
    gathered[key] = command
  elseif second then
    command[size + 1], command[size + 2] = first, second
  else
    command[size + 1] = first
  end
  return command
end

-- As `later`, for a list of at most MAX_ARGUMENTS.
local function later_all(name, key, list)
  local command = gathered[key]
  local size = command and command[1] == name and #command
  if not size or size > MAX_ARGUMENTS then
    flush(key)
    command = { name, key, unpack(list) }
    gathered[key] = command
  else
    for place = 1, #list do command[size + place] = list[place] end
  end
  return command
end

local function call(name, key, ...)
  if gathered[key] then flush(key) end
  return redis.call(name, key, ...)
end

-- For keys that other programs write, which may hold the wrong type. Gives nil for an error.
local function try_call(name, key, ...)
  flush(key)
  local reply = redis.pcall(name, key, ...)
  if type(reply) ~= 'table' or not reply.err then return reply end
end

local function to_map(pairs_list)
  local map = {}
  for i = 1, #pairs_list, 2 do map[pairs_list[i]] = pairs_list[i + 1] end
  return map
end

local function to_pairs(map)
  local pairs_list, size = {}, 0
  for key, value in pairs(map) do
    pairs_list[size + 1], pairs_list[size + 2], size = key, value, size + 2
  end
  return pairs_list
end

-- Gives nil unless the text is a JSON object or array.
local function try_decode(text)
  local ok, value = pcall(cjson.decode, text)
  if ok and type(value) == 'table' then return value end
end
