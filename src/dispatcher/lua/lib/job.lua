-- A job's hash, read once a call. `status` is the protocol's, and any actor may write it. `stage` is ours, and says
-- where the id is: created, waiting, inbox, lane, leased, foreign (another program's actor has it) or ended.

local Job = {}
local jobs = {}
local STATUS_OF_STAGE = {
  created = 'created', waiting = 'waiting', inbox = 'dispatched', lane = 'dispatched', leased = 'started',
}

local function remember(job, id, key)
  job.id, job.key = id, key
  jobs[id] = job
  return job
end

function Job.create(fields)
  local key = 'hero:job:' .. fields.id
  for field, value in pairs(fields) do later('HSET', key, field, value) end
  remember(fields, fields.id, key)
end

function Job.load(id)
  if jobs[id] then return jobs[id] end
  local key = 'hero:job:' .. id
  local fields = try_call('HGETALL', key)
  if fields and fields[1] then return remember(to_map(fields), id, key) end
end

function Job.set(job, field, value)
  if job[field] == value then return end
  job[field] = value
  if value then later('HSET', job.key, field, value) else later('HDEL', job.key, field) end
end

function Job.number(job, field)
  local number = tonumber(job[field])
  return number and number >= 0 and number < 2 ^ 53 and number or 0
end

function Job.add(job, field, amount)
  local sum = Job.number(job, field) + amount
  Job.set(job, field, digits(sum))
  return sum
end

function Job.move(job, stage, status)
  Job.set(job, 'stage', stage)
  Job.set(job, 'status', status or STATUS_OF_STAGE[stage])
  Job.set(job, 'updated_at', now_iso())
end

function Job.circle(job)
  return Circle.of(job.worker_id or job.actor_id or '')
end

function Job.caller_name(job)
  return job.submitted_by or job.caller_id or ''
end

function Job.caller(job)
  return Circle.caller(Job.circle(job), Job.caller_name(job))
end

function Job.has_ended(job)
  return job.status == 'finished' or job.status == 'error'
end

function Job.deadline(job)
  return job.deadline and parse_iso(job.deadline)
end

function Job.is_late(job)
  return job.deadline and (Job.deadline(job) or math.huge) <= NOW
end

-- Has the job looked at again at `moment` (if given), or at its deadline if that is sooner.
function Job.set_timer(job, moment)
  moment = math.min(moment or math.huge, Job.deadline(job) or math.huge)
  if moment == math.huge then return end
  local circle = Job.circle(job)
  later('ZADD', circle.timers_key, digits(moment), job.id)
  Circle.wake(circle)
end

function Job.spent_key(job)
  return 'hero:spent:' .. join(Job.circle(job).id, job.id)
end

function Job.is_replay(job)
  return job.signed_job and call('EXISTS', Job.spent_key(job)) == 1
end
