-- An actor's whole conversation with the queue: it renews its lease, reports results, gives back what it has received
-- and no longer lists as held, and claims more. Sending it twice is safe: the actor finds a delivery missing, and gives
-- back all that it does not hold by leaving out `received`.
-- request: { worker_id, actor, info, preserve, ended, holding: { id: token }, received?, logs, room, spare,
--            thorough, hurry, leaving }
-- reply:   { token, after, lost, again, timer_ms, settings, configured }, and after it what Claims.take gives

local circle, actor = Circle.of(request.worker_id), request.actor
local key = Circle.held_key(circle, actor)
-- This call will see to its own circle's work, so nobody needs waking until the end.
circle.preserve, circle.is_exchanging, circle.listening = request.preserve, not request.leaving, true

-- A full Redis refuses a script only if its first write could add data. Actors must go on, or the queue never shrinks.
redis.call('HDEL', key, '')

if call('ZADD', circle.actors_key, digits(NOW + circle.settings.lease * SECOND), actor) == 1 then
  call('HSET', 'hero:actor_info:' .. circle.id, actor, request.info)
end

if request.ended[1] then Results.take(circle, request.ended, key) end

for _, progress in ipairs(request.logs) do
  local job = Job.load(progress.id)
  if job and job.token == progress.token then Job.set(job, 'logs', progress.logs) end
end

if request.leaving then
  Leases.revoke(circle, actor, false)
  return { commit({}) }
end

local again = false
if redis.call('EXISTS', circle.inbox_key, 'hero:stop_queue:' .. circle.id) > 0 then
  again = Inbox.sort(circle)
  Inbox.obey_stops(circle)
end

local function soonest(times_key)
  return tonumber(call('ZRANGE', times_key, '0', '0', 'WITHSCORES')[2]) or math.huge
end

if request.thorough or soonest(circle.timers_key) <= NOW then Upkeep.run(circle) end

local held, lost, held_count = to_map(call('HGETALL', key)), {}, 0
for id, token in pairs(request.holding) do
  if held[id] == token then held_count = held_count + 1 else table.insert(lost, id) end
end
local room, after = request.room, 0
for id, token in pairs(held) do
  if request.holding[id] ~= token then
    if tonumber(token) > (request.received or math.huge) then
      -- It was handed over, and is still on its way.
      held_count, room, after = held_count + 1, math.max(room - 1, 0), math.max(after, token)
    else
      Leases.give_back(circle, key, id, token)
    end
  end
end

-- A suspect is claimed alone, and must stay alone for as long as it runs.
local only_id = held_count == 1 and next(held)
local holds_suspect = only_id and Leases.is_suspect({ losses = try_call('HGET', 'hero:job:' .. only_id, 'losses') })

-- A fair choice needs the whole inbox sorted first, unless the actor has waited too long for that.
flush_all()
local lease = { actor = actor, token = Circle.next_ticket(circle), held_key = key }
local claimed = {}
local most = request.thorough and math.huge or circle.pending
if most > 0 and not holds_suspect and (request.hurry or not again) then
  local cut_short
  claimed, cut_short, holds_suspect = Claims.take(circle, lease, room, request.spare, most, held_count)
  again = again or cut_short
end

if circle.has_new_work and call('ZCARD', circle.actors_key) > 1 and Lanes.has_jobs(circle) then
  circle.listening = nil
  Circle.wake(circle)
end

Circle.set_offer(circle, lease.token, (again or holds_suspect) and 0 or room - #claimed, actor)

-- An idle actor wakes when another's lease would end, to take over its jobs.
local timer = math.min(soonest(circle.timers_key), request.thorough and soonest(circle.actors_key) or math.huge)
local settings = circle.settings
local reply = commit({
  token = lease.token,
  after = digits(after),
  lost = lost,
  again = again,
  timer_ms = timer < math.huge and math.max(math.ceil((timer - NOW) / 1000), 0) or nil,
  configured = circle.configured,
  settings = { lease = settings.lease, session_ttl = settings.session_ttl },
})
return { reply, unpack(claimed) }
