-- The scripts' store: a hash of values and a sorted set of their keys, for each name and context.
-- A transaction carries a digest of everything that it read, and commits only if all of them still hold.

local Store = {}
local EVERY_KEY = ''
local CONFLICTS_BEFORE_HOLDING = 2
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
local function is_held_by_elder(store, key, job)
  local id = call('HGET', store.holds, key)
  local holder = id and id ~= job.id and Job.load(id)
  if not holder or Job.number(holder, 'ticket') >= Job.number(job, 'ticket') then return false end
  return holder.stage == 'leased' or (holder.stage == 'lane' and NOW < Job.number(holder, 'held_at') + QUEUED_HOLD)
end

local function must_yield(store, writes, job)
  if not writes[1] or call('EXISTS', store.holds) == 0 then return false end
  for _, write in ipairs(writes) do
    if is_held_by_elder(store, write[1], job) then return true end
  end
  return is_held_by_elder(store, EVERY_KEY, job)
end

local function for_unheld_reads(store, transaction, job, action)
  for _, read in ipairs(transaction.reads) do
    if not is_held_by_elder(store, read[1], job) then action(read[1]) end
  end
  if transaction.listings[1] and not is_held_by_elder(store, EVERY_KEY, job) then action(EVERY_KEY) end
end

local function hold(store, transaction, job)
  Job.set(job, 'held_at', digits(NOW))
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

-- Gives nil once committed, 'changed' if the job read something stale, or 'held' if it must let another go first.
function Store.commit(transaction, job)
  local store = Store.open(transaction.name, transaction.context)
  if must_yield(store, transaction.writes, job) then
    Job.add(job, 'conflicts', 1)
    return 'held'
  end
  if still_holds(store, Store.get, transaction.reads) and still_holds(store, Store.list, transaction.listings) then
    if job.held_at then for_unheld_reads(store, transaction, job, function(key) later('HDEL', store.holds, key) end) end
    return write_all(store, transaction.writes)
  end
  if Job.add(job, 'conflicts', 1) >= CONFLICTS_BEFORE_HOLDING then hold(store, transaction, job) end
  return 'changed'
end
