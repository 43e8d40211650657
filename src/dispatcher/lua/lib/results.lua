-- What an actor's report does to a job: it ends, it is tried again later, or it runs again after a store conflict.

local Results = {}
local NEVER_RETRIED = { InvalidJob = true, ErrorParsing = true, Expired = true, Cancelled = true }
local LONGEST_YIELD = SECOND

-- Between half of the delay and all of it. Redis seeds math.random alike for every call, so a digest stands in.
local function jittered(delay, job)
  return delay * (0.5 + tonumber(string.sub(redis.sha1hex(job.token .. job.id), 1, 4), 16) / 0x20000)
end

local function retry(job, outcome)
  local circle = Job.circle(job)
  local settings = circle.settings
  local delay = math.min(settings.retry_delay * 2 ^ (Job.add(job, 'failures', 1) - 1), settings.max_retry_delay)
  delay = jittered(delay * SECOND, job)
  Ending.record(job, outcome)
  Circle.count(circle, 'retried')
  -- It joins the back of its lane when the delay is over.
  Job.set(job, 'ticket', digits(NOW + delay))
  Queueing.put_back(job, delay)
end

local function rerun(job, elder)
  Circle.count(Job.circle(job), 'conflicts')
  if elder then Queueing.follow(job, elder) end
  Leases.hand_back(job, elder and LONGEST_YIELD)
end

local function apply(job, outcome)
  if outcome.transaction then
    local committed, elder = Store.commit(outcome.transaction, job)
    if not committed then return rerun(job, elder) end
  end
  Timings.observe(Job.circle(job), job.token - Job.number(job, 'ticket'), outcome.micros)
  local may_retry = outcome.error and not NEVER_RETRIED[outcome.error_kind]
  if may_retry and Job.number(job, 'failures') < Job.number(job, 'retries') then return retry(job, outcome) end
  Ending.finish(job, outcome)
end

-- `key` is that of the actor's held jobs.
function Results.take(circle, outcomes, key)
  local ids = {}
  for place, outcome in ipairs(outcomes) do ids[place] = outcome.id end
  local slips, tokens = call('HMGET', circle.slips_key, unpack(ids)), call('HMGET', key, unpack(ids))
  for place, outcome in ipairs(outcomes) do
    local id = outcome.id
    if tokens[place] == outcome.token then
      if slips[place] and outcome.value and not outcome.transaction and not jobs[id] then
        Express.finish(circle, outcome, slips[place], key)
      else
        local job = Leases.job_of(id, outcome.token)
        if job then apply(job, outcome) else later('HDEL', key, id) end
      end
    end
  end
  Timings.save(circle)
end

return Results
