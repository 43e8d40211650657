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
  Circle.count_all(Job.circle(job), outcome.timings)
  local may_retry = outcome.error and not NEVER_RETRIED[outcome.error_kind]
  if may_retry and Job.number(job, 'failures') < Job.number(job, 'retries') then return retry(job, outcome) end
  Ending.finish(job, outcome)
end

local function settle(outcome)
  local job = Leases.job_of(outcome.id, outcome.token)
  if job then apply(job, outcome) end
  return job
end

-- The run's timings cannot be told apart, so they count with the first job that is still the actor's.
local function settle_each(run)
  local timings = run.timings
  for place, id in ipairs(run.ids) do
    local output, value, logs = run.outputs[place], run.values[place], run.logs[place] or nil
    if settle({ id = id, token = run.token, output = output, value = value, logs = logs, timings = timings }) then
      timings = {}
    end
  end
end

-- Each report is one job's outcome, or a run of them (see express.lua).
function Results.take(circle, reports, held_key)
  for _, report in ipairs(reports) do
    if not report.ids then
      settle(report)
    elseif not Express.finish(circle, report, held_key) then
      settle_each(report)
    end
  end
end

return Results
