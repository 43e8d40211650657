-- What happens as time passes. No process is in charge of it: whoever calls about a circle does what is due.

local Upkeep = {}
local TIMER_BATCH = 1000

local function review(job)
  if job.stage == 'foreign' then return Foreign.review(job) end
  if job.stage == 'leased' or job.stage == 'ended' then return end
  if Job.is_late(job) then return Ending.expire(job) end
  if job.stage == 'waiting' then return Queueing.release(job) end
  Job.set_timer(job)
end

-- One timer may set off another, as when a failure runs down a chain of dependencies.
local function fire_timers(circle)
  local allowance = TIMER_BATCH
  while allowance > 0 do
    local due = call('ZRANGEBYSCORE', circle.timers_key, '-inf', NOW_DIGITS, 'LIMIT', 0, allowance)
    if not due[1] then return end
    call('ZREM', circle.timers_key, unpack(due))
    allowance = allowance - #due
    for _, id in ipairs(due) do
      local job = Job.load(id)
      if job then review(job) end
    end
  end
end

function Upkeep.run(circle)
  if circle.is_kept_up then return end
  circle.is_kept_up = true
  if call('EXISTS', circle.mirror_key) == 1 then Foreign.notice_taken(circle) end
  for _, actor in ipairs(call('ZRANGEBYSCORE', circle.actors_key, '-inf', NOW_DIGITS)) do
    Leases.revoke(circle, actor, true)
  end
  fire_timers(circle)
end

-- The job as it stands now, with everything that is due done.
function Upkeep.current(id)
  local job = Job.load(id)
  if not job then return end
  Upkeep.run(Job.circle(job))
  if Foreign.may_have(job) then Foreign.settle(job) end
  return job
end

return Upkeep
