-- Asks after awaited jobs, for when a notice was lost or the actor sends none, and signs up for their notices.
-- request: { watcher, ids }
-- reply:   { ended: [outcome], missing: [id], unserved: { id: timeout }, foreign: { id: true } }

local MAX_REPLY_BYTES = 16 * 1024 * 1024
local ON_ITS_WAY = { waiting = true, lane = true, leased = true }
local reply, bytes = { ended = {}, missing = {}, unserved = {}, foreign = {} }, 0

-- Spares reading a whole hash, script and all, for a job that has nothing new.
local function is_in_good_hands(id)
  local fields = try_call('HMGET', 'hero:job:' .. id, 'stage', 'worker_id', 'watchers')
  if not fields or not ON_ITS_WAY[fields[1]] or not Notices.is_watching(fields[3], request.watcher) then return false end
  local circle = Circle.of(fields[2] or '')
  Upkeep.run(circle)
  return Circle.actor_count(circle) > 0
end

local function look_at(id)
  local job = Upkeep.current(id)
  if not job then return table.insert(reply.missing, id) end
  if job.stage == 'ended' then
    bytes = bytes + Notices.size(job)
    return table.insert(reply.ended, Notices.outcome(job))
  end
  Notices.watch(job, request.watcher)
  local circle = Job.circle(job)
  if job.stage == 'foreign' then
    reply.foreign[id] = true
  elseif Circle.actor_count(circle) == 0 then
    local timeout = Job.number(job, 'timeout')
    reply.unserved[id] = timeout > 0 and timeout or circle.settings.timeout
  end
end

for _, id in ipairs(request.ids) do
  if bytes < MAX_REPLY_BYTES and not is_in_good_hands(id) then look_at(id) end
end
return commit(reply)
