-- A job's way into the queue, and back into it.

local Queueing = {}
local MAX_DEPENDENCIES = 1000
local MAX_CYCLE_SEARCH = 10000

-- Lists a new job and counts it as pending.
function Queueing.accept(job, caller)
  Job.set(job, 'ticket', Circle.next_ticket(caller.circle))
  Job.complete(job, caller.circle)
  Job.list(caller, { job.ticket, job.id })
  Pending.add(caller, { job.ticket, job.id })
end

-- With an actor of ours listening, the job goes straight to its lane. Otherwise any actor can find it in the inbox.
function Queueing.dispatch(job, caller)
  caller = caller or Job.caller(job)
  local circle = caller.circle
  if Circle.wake(circle) then
    Job.move(job, 'lane')
    Lanes.add(caller, job, { job.ticket, job.id })
  else
    Job.move(job, 'inbox')
    later('RPUSH', circle.inbox_key, job.id)
    later('RPUSH', circle.mirror_key, job.id)
  end
  if job.deadline then Job.set_timer(job) end
end

-- Takes a job from its actor. It regains its place in the queue, at once or after `delay`.
function Queueing.put_back(job, delay)
  Ending.withdraw(job)
  Pending.add(Job.caller(job), { job.ticket, job.id })
  if not delay then return Queueing.dispatch(job) end
  Job.move(job, 'waiting')
  Job.set_timer(job, NOW + delay)
end

-- Has a waiting job looked at again when `other` ends.
function Queueing.follow(job, other)
  Job.set(other, 'has_dependents', '1')
  later('SADD', 'hero:dependents:' .. other.id, job.id)
end

local function unmet_dependencies(job)
  return try_decode(job.unmet or job.dependencies or '') or {}
end

local function waits_for_itself(job)
  local seen, found = {}, { job }
  for place = 1, MAX_CYCLE_SEARCH do
    if not found[place] then return false end
    for _, id in ipairs(unmet_dependencies(found[place])) do
      if id == job.id then return true end
      local other = type(id) == 'string' and not seen[id] and Job.load(id)
      if other and other.stage == 'waiting' then table.insert(found, other) end
      seen[id] = true
    end
  end
end

-- Gives the dependencies that are still to finish, or nil and why the job can never run.
local function check_dependencies(job)
  local unmet = {}
  for place, id in ipairs(unmet_dependencies(job)) do
    -- The actor refuses a malformed list.
    if type(id) ~= 'string' or place > MAX_DEPENDENCIES then return {} end
    local other = Job.load(id)
    if not other then return nil, 'Its dependency ' .. id .. ' does not exist.' end
    if other.status == 'error' then return nil, 'Its dependency ' .. id .. ' failed.' end
    if other.status ~= 'finished' then
      table.insert(unmet, id)
      Queueing.follow(job, other)
    end
  end
  if unmet[1] and job.stage ~= 'waiting' and job.has_dependents and waits_for_itself(job) then
    return nil, 'Its dependencies lead back to it.'
  end
  return unmet
end

-- Sends an accepted job on its way, as far as its dependencies allow.
function Queueing.release(job)
  if not job.dependencies then return Queueing.dispatch(job) end
  local unmet, reason = check_dependencies(job)
  if not unmet then
    if job.stage ~= 'waiting' then Job.move(job, 'waiting') end
    return Ending.fail(job, 'DependencyFailed', reason)
  end
  -- What has finished is forgotten, since it may expire before the rest does.
  Job.set(job, 'unmet', unmet[1] and cjson.encode(unmet) or '[]')
  if not unmet[1] then return Queueing.dispatch(job) end
  Job.move(job, 'waiting')
  Job.set_timer(job)
end

-- Starts a job that was only created. Its wait is counted from now.
function Queueing.start(job)
  Job.set(job, 'ticket', Circle.next_ticket(Job.circle(job)))
  Pending.add(Job.caller(job), { job.ticket, job.id })
  Queueing.release(job)
end

return Queueing
