-- The one way in which a job ends.

local Ending = {}
local OUTCOME_FIELDS = { 'output', 'value', 'error', 'error_kind', 'line', 'position', 'logs' }
local COUNTER_OF_KIND = { Dropped = 'dropped', Expired = 'expired', Cancelled = 'cancelled' }
local LONGEST_SIGNATURE_MS = 31 * DAY_SECONDS * 1000
local SIGNATURE_SKEW_MS = 3600 * 1000

-- The oldest and the newest job are the ones usually removed, so look from the nearer end.
local function remove_from_list(key, id)
  try_call('LREM', key, try_call('LPOS', key, id, 'MAXLEN', 1000) and 1 or -1, id)
end

-- Takes the job's id out of wherever its stage keeps it.
function Ending.withdraw(job)
  local stage, caller = job.stage, Job.caller(job)
  local circle = caller.circle
  if stage == 'leased' then return later('HDEL', Circle.held_key(circle, job.actor or ''), job.id) end
  if stage == 'lane' then Lanes.remove(caller, job) end
  if stage == 'inbox' then remove_from_list(circle.mirror_key, job.id) end
  if stage == 'inbox' or not stage then remove_from_list(circle.inbox_key, job.id) end
  later('ZREM', circle.timers_key, job.id)
  Pending.remove(caller, job.id)
end

local function wake_dependents(job)
  local key = 'hero:dependents:' .. job.id
  for _, id in ipairs(call('SMEMBERS', key)) do
    local dependent = Job.load(id)
    if dependent and dependent.stage == 'waiting' then Job.set_timer(dependent, NOW) end
  end
  call('DEL', key)
end

-- The mark outlives the job, until its signatures are too old to be accepted anyway.
local function spend_signatures(job, outcome)
  if outcome.error_kind == 'InvalidJob' or outcome.error_kind == 'Dropped' then return end
  local valid_ms = outcome.valid_until and math.max(outcome.valid_until - NOW / 1000, 0) or LONGEST_SIGNATURE_MS
  call('SET', Job.spent_key(job), '', 'PX', digits(valid_ms + SIGNATURE_SKEW_MS))
end

function Ending.record(job, outcome)
  for i = 1, #OUTCOME_FIELDS do Job.set(job, OUTCOME_FIELDS[i], outcome[OUTCOME_FIELDS[i]]) end
end

-- `outcome` has `output` or `error`, and any other of OUTCOME_FIELDS. `replied` says that the reply is already there.
function Ending.finish(job, outcome)
  local circle = Job.circle(job)
  Ending.withdraw(job)
  Ending.record(job, outcome)
  Job.move(job, 'ended', outcome.error and 'error' or 'finished')
  if not outcome.replied then Notices.reply(job.id, outcome) end
  Retention.begin(circle, job.id, Job.caller_name(job), 'hero:job:' .. job.id, 'hero:reply:' .. job.id)
  Circle.count(circle, outcome.error and (COUNTER_OF_KIND[outcome.error_kind] or 'failed') or 'finished')
  if job.watchers then Notices.add(job) end
  if job.has_dependents then wake_dependents(job) end
  if job.signed_job then spend_signatures(job, outcome) end
end

function Ending.fail(job, kind, message)
  Ending.finish(job, { error = message, error_kind = kind, logs = job.logs })
end

function Ending.expire(job)
  Ending.fail(job, 'Expired', 'The job did not start before its deadline, ' .. job.deadline .. '.')
end

local MAX_STOP_REQUESTS = 10000

-- Our actors see that their lease is gone. Other programs' actors are asked through the stop queue.
function Ending.cancel(job)
  if job.stage == 'foreign' then
    local circle = Job.circle(job)
    local key = 'hero:stop_queue:' .. circle.id
    try_call('RPUSH', key, job.id)
    try_call('LTRIM', key, -MAX_STOP_REQUESTS, -1)
    call('EXPIRE', key, math.ceil(circle.settings.retention))
  end
  Ending.fail(job, 'Cancelled', 'The job was stopped.')
end

-- Makes an ended job as good as new.
function Ending.undo(job)
  Ending.record(job, {})
  for _, field in ipairs({ 'failures', 'losses', 'conflicts', 'unmet' }) do Job.set(job, field, nil) end
  call('PERSIST', job.key)
  call('DEL', 'hero:reply:' .. job.id)
end

return Ending
