-- Most jobs are small and plain, succeed, and come many alike. Such a run is stored, claimed and finished as one, and
-- each of its jobs gets a slip (see express.ts) that spares reading its hash. The hash stays the truth: loading it tears
-- up the slip, and the job goes the usual way from there. Both ways leave the same data behind.

local Express = {}
local NEW_FIELDS_AT_CLAIM = 3

-- Gives a list of each id and then its value.
local function by_id(ids, value_at)
  local pairs_list = {}
  for place = 1, #ids do pairs_list[2 * place - 1], pairs_list[2 * place] = ids[place], value_at(place) end
  return pairs_list
end

local function enqueue(run, caller, tickets)
  local middle = '\n' .. cjson.encode(run.shared) .. '\n'
  local function slip_at(place)
    return run.ids[place] .. '\n' .. tickets[2 * place - 1] .. middle .. run.scripts[place]
  end
  later_all('HSET', caller.circle.slips_key, by_id(run.ids, slip_at))
  Pending.add(caller, tickets)
  Lanes.add(caller, run.shared, tickets)
  Job.move(run.shared, 'lane')
end

local function lease_all(run, circle, actor, token)
  local tokens = by_id(run.ids, function() return token end)
  later_all('HSET', Circle.held_key(circle, actor), tokens)
  -- Once its job is leased, a slip only has to be there.
  later_all('HSET', circle.slips_key, tokens)
  run.shared.actor, run.shared.token, run.shared.attempts = actor, token, '1'
  Job.move(run.shared, 'leased')
end

-- Stores a run of new jobs and starts them, or says that they must go the usual way. `keys` are those of their hashes.
function Express.submit(run, keys)
  local shared, ids, scripts = run.shared, run.ids, run.scripts
  local caller = Job.caller(shared)
  local circle = caller.circle
  if Pending.reserve(caller, #ids) then return false end
  Job.complete(shared, circle)
  shared.watchers = run.watch and request.watcher
  local actor, token = Handover.give(circle, run)
  if not (actor or Circle.wake(circle)) then return false end

  local tickets = {}
  for place = 1, #ids do tickets[2 * place - 1], tickets[2 * place] = Circle.next_ticket(circle), ids[place] end
  Job.list(caller, tickets)
  if actor then lease_all(run, circle, actor, token) else enqueue(run, caller, tickets) end
  local fields = to_pairs(shared)
  for place = 1, #ids do
    redis.call('HSET', keys[place],
      'id', ids[place], 'script', scripts[place], 'ticket', tickets[2 * place - 1], unpack(fields))
  end
  return true
end

-- As Leases.grant. False if someone has deleted the job's hash.
function Express.grant(caller, id, lease)
  local key = 'hero:job:' .. id
  Pending.remove(caller, id)
  local added = redis.call('HSET', key, 'stage', 'leased', 'status', 'started', 'updated_at', now_iso(),
    'actor', lease.actor, 'token', lease.token, 'attempts', '1')
  if added ~= NEW_FIELDS_AT_CLAIM then
    redis.call('DEL', key)
    later('HDEL', caller.circle.slips_key, id)
    return false
  end
  later('HSET', lease.held_key, id, lease.token)
  return true
end

-- Ends a run of jobs that succeeded without touching the store, or says that they must go the usual way.
function Express.finish(circle, run, held_key)
  local ids = run.ids
  for _, token in ipairs(call('HMGET', held_key, unpack(ids))) do
    if token ~= run.token then return false end
  end
  if call('HDEL', circle.slips_key, unpack(ids)) < #ids then return false end
  later_all('HDEL', held_key, ids)

  local outputs, values, logs, now = run.outputs, run.values, run.logs, now_iso()
  local reply = { status = 'finished' }
  for place = 1, #ids do
    local id, output = ids[place], outputs[place]
    local key, reply_key = 'hero:job:' .. id, 'hero:reply:' .. id
    redis.call('HSET', key, 'stage', 'ended', 'status', 'finished', 'updated_at', now,
      'output', output, 'value', values[place])
    if logs[place] then redis.call('HSET', key, 'logs', logs[place]) end
    reply.id, reply.output = id, output
    redis.pcall('RPUSH', reply_key, cjson.encode(reply))
    Retention.begin(circle, id, run.caller, key, reply_key)
  end
  Circle.count(circle, 'finished', #ids)
  Circle.count_all(circle, run.timings)
  if run.watcher then Notices.post(run.watcher, { ids = ids, outputs = outputs, values = values, logs = logs }) end
  return true
end

return Express
