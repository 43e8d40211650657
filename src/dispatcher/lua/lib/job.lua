-- A job's hash, read once a call. `status` is the protocol's, and any actor may write it. `stage` is ours, and says
-- where the id is: created, waiting, inbox, lane, leased, foreign (another program's actor has it) or ended.

local Job = {}
local jobs = {}
local STATUS_OF_STAGE = {
  created = 'created', waiting = 'waiting', inbox = 'dispatched', lane = 'dispatched', leased = 'started',
}

function Job.circle(job)
  return Circle.of(job.worker_id or job.actor_id or '')
end

function Job.load(id)
  if jobs[id] then return jobs[id] end
  local key = 'hero:job:' .. id
  local fields = try_call('HGETALL', key)
  if not fields or not fields[1] then return end
  local job = to_map(fields)
  job.id, job.key, jobs[id] = id, key, job
  -- It may be about to change, so its slip no longer counts (see express.lua).
  if job.stage == 'lane' or job.stage == 'leased' then later('HDEL', Job.circle(job).slips_key, id) end
  return job
end

-- Writes a new job. Until then, Job.set changes only its table. From then on, it is loaded like any other.
function Job.save(job)
  redis.call('HSET', 'hero:job:' .. job.id, unpack(to_pairs(job)))
end

function Job.set(job, field, value)
  if job[field] == value then return end
  job[field] = value
  if not job.key then return end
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

-- Fills in what a new job may leave out.
function Job.complete(job, circle)
  if not job.created_at then Job.set(job, 'created_at', now_iso()) end
  if (job.timeout or '') == '' or tonumber(job.timeout) == 0 then
    circle.timeout_text = circle.timeout_text or tostring(circle.settings.timeout)
    Job.set(job, 'timeout', circle.timeout_text)
  end
end

-- Lists and counts a caller's new jobs. Here and elsewhere, `tickets` has each job's ticket and then its id.
function Job.list(caller, tickets)
  later_all('ZADD', caller.circle.index_key, tickets)
  later_all('ZADD', caller.index_key, tickets)
  Circle.count(caller.circle, 'submitted', #tickets / 2)
  caller.submitted = (caller.submitted or 0) + #tickets / 2
end

function Job.caller_name(job)
  return job.submitted_by or job.caller_id or ''
end

function Job.caller(job)
  local circle, name = Job.circle(job), Job.caller_name(job)
  return circle.callers[name] or Circle.caller(circle, name)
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
