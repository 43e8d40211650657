-- Another program's actor may do no more than pop the inbox and push a reply. The mirror lists the ids that we put in
-- the inbox, so whatever it holds beyond the inbox's length has been taken.

local Foreign = {}
local FOREIGN_BATCH = 1000

local function as_text(value)
  if value == nil or value == cjson.null then return nil end
  return type(value) == 'string' and value or cjson.encode(value)
end

local function outcome_of_reply(text)
  local reply = try_decode(text)
  if not reply then return { error = 'The actor sent a reply that is not a JSON object.' } end
  local message = as_text(reply.error)
  if reply.status == 'error' or (message and message ~= '' and not as_text(reply.output)) then
    return { error = message or 'The job failed.', error_kind = as_text(reply.error_kind) }
  end
  return { output = as_text(reply.output) or '', value = as_text(reply.value) }
end

local function outcome_of_hash(job)
  if job.status == 'error' then return { error = job.error or 'The job failed.', error_kind = job.error_kind } end
  return { output = job.output or '', value = job.value }
end

-- Ends the job if such an actor has answered it, and says whether it had. Some set the status first and the output
-- after it, so a status with no outcome beside it counts only as a `last_resort`.
function Foreign.settle(job, last_resort)
  local reply = try_call('LINDEX', 'hero:reply:' .. job.id, 0)
  if not reply and not (Job.has_ended(job) and (job.output or job.error or last_resort)) then return false end
  local outcome = reply and outcome_of_reply(reply) or outcome_of_hash(job)
  outcome.replied, outcome.logs = reply, job.logs
  Ending.finish(job, outcome)
  return true
end

function Foreign.may_have(job)
  return job.stage == 'foreign' or job.stage == 'inbox' or not job.stage
end

function Foreign.review(job)
  local circle = Job.circle(job)
  local patience = (Job.number(job, 'timeout') + circle.settings.lease) * SECOND
  local overdue = NOW > Job.number(job, 'token') + patience
  if Foreign.settle(job, overdue) then return end
  if overdue then return Ending.fail(job, 'Timeout', 'The actor that took the job did not answer in time.') end
  later('ZADD', circle.timers_key, digits(NOW + SECOND), job.id)
end

-- `sorted` has the ids that this very call moved from the inbox.
function Foreign.notice_taken(circle, sorted)
  local mirrored = call('LLEN', circle.mirror_key)
  local taken = mirrored > 0 and mirrored - (try_call('LLEN', circle.inbox_key) or 0) or 0
  if taken <= 0 then return end
  for _, id in ipairs(call('LPOP', circle.mirror_key, math.min(taken, FOREIGN_BATCH))) do
    local job = not (sorted and sorted[id]) and Job.load(id)
    if job and job.stage == 'inbox' then
      Pending.remove(Job.caller(job), id)
      Job.move(job, 'foreign', Job.has_ended(job) and job.status or 'started')
      Job.set(job, 'token', NOW_DIGITS)
      Foreign.review(job)
    end
  end
end

return Foreign
