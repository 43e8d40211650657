-- Stores new jobs and, unless `hold` is set, starts them. Sending it twice changes nothing.
-- request: { watcher, entries: [{ job, fresh?, hold?, stored?, watch?, receipt?, last_try? }] }
-- reply:   for each entry 'new', 'heard' (new, and an actor of ours listens), 'duplicate', 'taken', 'replay',
--          or { full, wait? }

local function resubmit(job, entry)
  local sent = entry.job
  if Job.caller_name(job) ~= Job.caller_name(sent) or Job.circle(job) ~= Job.circle(sent) then return 'taken' end
  -- The receipt tells a command that was resent after a lost reply from a signed job that was sent again.
  local resent = entry.receipt and job.receipt == entry.receipt
  local starts = job.stage == 'created' and not entry.hold
  if sent.signed_job and not resent and not starts then return 'replay' end
  if entry.watch and job.stage ~= 'ended' then Notices.watch(job, request.watcher) end
  if starts then Queueing.start(job) end
  return resent and 'new' or 'duplicate'
end

local function refuse(caller, full, entry)
  local wait = not entry.last_try and Circle.setting(caller, 'on_full') == 'wait' and Circle.setting(caller, 'wait_timeout')
  if not wait then Circle.count(caller.circle, 'rejected') end
  return { full = full, wait = wait or nil }
end

local function store(job, caller, entry, hands_over)
  job.receipt, job.watchers = entry.receipt, entry.watch and request.watcher
  if not entry.fresh then Retention.cancel(job) end
  Queueing.accept(job, caller)
  if entry.hold then
    Job.move(job, 'created')
    Job.set_timer(job)
  elseif job.dependencies then
    Job.save(job)
    return Queueing.release(Job.load(job.id))
  elseif not (hands_over and Handover.give(job, caller, cjson.encode(job))) then
    local json = entry.fresh and Circle.wake(caller.circle) and Express.suits(job) and cjson.encode(job)
    if json then Express.issue(job, caller, json) end
    Queueing.dispatch(job, caller)
  end
  Job.save(job)
end

local function start_stored(id)
  local job = Job.load(id)
  if job and job.stage == 'created' then Queueing.start(job) end
  return job and Circle.wake(Job.circle(job)) and 'heard' or 'duplicate'
end

local function submit(entry, may_exist)
  if entry.stored then return start_stored(entry.job.id) end
  local job = entry.job
  local caller = Job.caller(job)
  local is_lone = not (may_exist or entry.hold or request.entries[2])
  local hands_over = is_lone and Express.suits(job) and Handover.is_open(caller.circle)
  local is_served = hands_over or Circle.has_actors(caller.circle) and (entry.hold or Circle.wake(caller.circle))
  if not is_served then Upkeep.run(caller.circle) end
  if may_exist and call('EXISTS', 'hero:job:' .. job.id) == 1 then
    local existing = Job.load(job.id)
    return existing and resubmit(existing, entry) or 'taken'
  end
  if Job.is_replay(job) then return 'replay' end
  local full = Pending.reserve(caller) and Admission.make_room(caller)
  if full then return refuse(caller, full, entry) end
  store(job, caller, entry, hands_over)
  return caller.circle.listening and 'heard' or 'new'
end

-- A fresh id can exist only if this very call is being resent, which one question settles for them all.
local keys = {}
for place, entry in ipairs(request.entries) do keys[place] = 'hero:job:' .. entry.job.id end
local any_exists = redis.call('EXISTS', unpack(keys)) > 0

local verdicts = {}
for place, entry in ipairs(request.entries) do verdicts[place] = submit(entry, any_exists or not entry.fresh) end
return commit(verdicts)
