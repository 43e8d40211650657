-- Stores new jobs and, unless `hold` is set, starts them. Sending it twice changes nothing.
-- request: { watcher, entries: [{ job, fresh?, hold?, stored?, watch?, receipt?, last_try? } or a run (express.ts)] }
-- reply:   for each job 'new', 'heard' (new, and an actor of ours listens), 'duplicate', 'taken', 'replay',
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

local function store(job, caller, entry)
  job.receipt, job.watchers = entry.receipt, entry.watch and request.watcher
  if not entry.fresh then Retention.cancel(job) end
  Queueing.accept(job, caller)
  if entry.hold then
    Job.move(job, 'created')
    Job.set_timer(job)
  elseif job.dependencies then
    Job.save(job)
    return Queueing.release(Job.load(job.id))
  else
    Queueing.dispatch(job, caller)
  end
  Job.save(job)
end

local function start_stored(id)
  local job = Job.load(id)
  if job and job.stage == 'created' then Queueing.start(job) end
  return job and Circle.wake(Job.circle(job)) and 'heard' or 'duplicate'
end

local function submit(entry)
  if entry.stored then return start_stored(entry.job.id) end
  local job = entry.job
  local caller = Job.caller(job)
  local is_served = Circle.actor_count(caller.circle) > 0 and (entry.hold or Circle.wake(caller.circle))
  if not is_served then Upkeep.run(caller.circle) end
  if call('EXISTS', 'hero:job:' .. job.id) == 1 then
    local existing = Job.load(job.id)
    return existing and resubmit(existing, entry) or 'taken'
  end
  if Job.is_replay(job) then return 'replay' end
  local full = Pending.reserve(caller, 1) and Admission.make_room(caller)
  if full then return refuse(caller, full, entry) end
  store(job, caller, entry)
  return caller.circle.listening and 'heard' or 'new'
end

local verdicts = {}

local function submit_run(run)
  local keys = {}
  for place, id in ipairs(run.ids) do keys[place] = 'hero:job:' .. id end
  -- Its ids are fresh, so they exist only if this very call is being resent.
  local is_new = redis.call('EXISTS', unpack(keys)) == 0
  local is_stored = is_new and Express.submit(run, keys)
  for place, id in ipairs(run.ids) do
    local job = not is_stored and to_map(to_pairs(run.shared))
    if job then job.id, job.script = id, run.scripts[place] end
    verdicts[#verdicts + 1] = job and submit({ job = job, fresh = true, watch = run.watch }) or 'heard'
  end
end

for _, entry in ipairs(request.entries) do
  if entry.ids then submit_run(entry) else verdicts[#verdicts + 1] = submit(entry) end
end
return commit(verdicts)
