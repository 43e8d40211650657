-- The scripts' store: a hash of values and a sorted set of their keys, for each name and context.
-- A transaction carries a digest of everything that it read, and commits only if all of them still hold.

local Store = {}
local EVERY_KEY = ''
local CONFLICTS_BEFORE_HOLDING = 3
local QUEUED_HOLD = 5 * SECOND

function Store.open(name, context)
  local suffix = join(name, context)
  return { values = 'hero:store:' .. suffix, keys = 'hero:store_keys:' .. suffix, holds = 'hero:store_holds:' .. suffix }
end

function Store.get(store, key)
  local value = call('HGET', store.values, key)
  return value, value and redis.sha1hex(value) or ''
end

function Store.list(store, prefix)
  local keys = call('ZRANGEBYLEX', store.keys, '[' .. prefix, '(' .. prefix .. '\255', 'LIMIT', 0, MAX_LISTED_KEYS + 1)
  return keys, redis.sha1hex(cjson.encode(keys))
end

local function still_holds(store, read, digests)
  for _, pair in ipairs(digests) do
    if select(2, read(store, pair[1])) ~= pair[2] then return false end
  end
  return true
end

-- A job that keeps losing holds the keys that it read against younger jobs, so the oldest always gets through.
local function elder_holding(store, key, job)
  local id = call('HGET', store.holds, key)
  local holder = id and id ~= job.id and Job.load(id)
  if not holder or Job.number(holder, 'ticket') >= Job.number(job, 'ticket') then return end
  local is_up_soon = holder.stage == 'lane' and NOW < Job.number(holder, 'held_at') + QUEUED_HOLD
  if holder.stage == 'leased' or is_up_soon then return holder end
end

local function elder_in_the_way(store, writes, job)
  if not writes[1] or call('EXISTS', store.holds) == 0 then return end
  for _, write in ipairs(writes) do
    local elder = elder_holding(store, write[1], job)
    if elder then return elder end
  end
  return elder_holding(store, EVERY_KEY, job)
end

local function for_unheld_reads(store, transaction, job, action)
  for _, read in ipairs(transaction.reads) do
    if not elder_holding(store, read[1], job) then action(read[1]) end
  end
  if transaction.listings[1] and not elder_holding(store, EVERY_KEY, job) then action(EVERY_KEY) end
end

local function hold(store, transaction, job)
  Job.set(job, 'held_at', NOW_DIGITS)
  for_unheld_reads(store, transaction, job, function(key) later('HSET', store.holds, key, job.id) end)
  call('EXPIRE', store.holds, DAY_SECONDS)
end

local function write_all(store, writes)
  for _, write in ipairs(writes) do
    local key, value = write[1], write[2]
    if value then
      later('HSET', store.values, key, value)
      later('ZADD', store.keys, '0', key)
    else
      later('HDEL', store.values, key)
      later('ZREM', store.keys, key)
    end
  end
end

-- Says whether it committed. If not, the job read something stale, or must wait for the job that is given second.
function Store.commit(transaction, job)
  local store = Store.open(transaction.name, transaction.context)
  local elder = elder_in_the_way(store, transaction.writes, job)
  if elder then return false, elder end
  if still_holds(store, Store.get, transaction.reads) and still_holds(store, Store.list, transaction.listings) then
    if job.held_at then for_unheld_reads(store, transaction, job, function(key) later('HDEL', store.holds, key) end) end
    write_all(store, transaction.writes)
    return true
  end
  if Job.add(job, 'conflicts', 1) >= CONFLICTS_BEFORE_HOLDING then hold(store, transaction, job) end
  return false
end

return Store
