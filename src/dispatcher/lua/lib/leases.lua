-- An actor's one lease covers all the jobs that it holds. Each claim has a token, which finishing its jobs needs.

local Leases = {}
local MAX_LOSSES = 3

function Leases.grant(job, lease)
  local caller = Job.caller(job)
  local circle = caller.circle
  Pending.remove(caller, job.id)
  if job.deadline then later('ZREM', circle.timers_key, job.id) end
  Job.move(job, 'leased')
  Job.set(job, 'actor', lease.actor)
  Job.set(job, 'token', lease.token)
  Job.add(job, 'attempts', 1)
  later('HSET', lease.held_key, job.id, lease.token)
end

-- The job, if this token is still its lease.
function Leases.job_of(id, token)
  local job = Job.load(id)
  if job and job.stage == 'leased' and job.token == token then return job end
end

-- Undoes a claim, as though it had not been made.
function Leases.hand_back(job, delay)
  Job.add(job, 'attempts', -1)
  Queueing.put_back(job, delay)
end

-- For a job that its actor no longer lists, whose hash someone may have deleted.
function Leases.give_back(circle, held_key, id, token)
  local job = Leases.job_of(id, token)
  if job then return Leases.hand_back(job) end
  later('HDEL', held_key, id)
  later('HDEL', circle.slips_key, id)
end

-- One more loss would end the job, so it runs alone: then the blame is certain.
function Leases.is_suspect(job)
  return Job.number(job, 'losses') >= MAX_LOSSES - 1
end

local function recover(job, was_alone)
  if (was_alone or not Leases.is_suspect(job)) and Job.add(job, 'losses', 1) >= MAX_LOSSES then
    return Ending.fail(job, 'ActorLost', 'The actor was lost ' .. MAX_LOSSES .. ' times while it ran this job.')
  end
  Circle.count(Job.circle(job), 'recovered')
  Queueing.put_back(job)
end

-- Forgets an actor and queues its jobs again, in their order. Returns how many there were.
function Leases.revoke(circle, actor, blame)
  call('ZREM', circle.actors_key, actor)
  call('HDEL', 'hero:actor_info:' .. circle.id, actor)
  circle.offer = ''
  if not circle.is_exchanging then circle.actor_count, circle.listening = nil, nil end
  local held = {}
  for id, token in pairs(to_map(call('HGETALL', Circle.held_key(circle, actor)))) do
    held[#held + 1] = Leases.job_of(id, token)
  end
  table.sort(held, function(a, b) return Job.number(a, 'ticket') < Job.number(b, 'ticket') end)
  for _, job in ipairs(held) do
    if blame then recover(job, #held == 1) else Leases.hand_back(job) end
  end
  call('DEL', Circle.held_key(circle, actor))
  return #held
end

return Leases
