-- Stores new jobs and, unless `hold` is set, starts them. Sending it twice changes nothing.
-- request: { watcher, entries: [{ job, hold?, watch?, receipt?, may_wait? }] }
-- reply:   for each entry 'new', 'duplicate', 'taken', 'replay', or { full, wait? }

local function resubmit(job, entry)
  local sent = entry.job
  if Job.caller_name(job) ~= Job.caller_name(sent) or Job.circle(job) ~= Job.circle(sent) then return 'taken' end
  -- The receipt tells a command that was resent after a lost reply from a signed job that was sent again.
  local resent = entry.receipt and job.receipt == entry.receipt
  local starts = job.stage == 'created' and not entry.hold
  if sent.signed_job and not resent and not starts then return 'replay' end
  if entry.watch and job.stage ~= 'ended' then Notices.watch(job, request.watcher) end
  if entry.watch and job.stage == 'ended' then
    job.watchers = request.watcher
    Notices.add(job)
  end
  if starts then Queueing.start(job) end
  return resent and 'new' or 'duplicate'
end

local function refuse(caller, full, entry)
  local wait = entry.may_wait and Circle.setting(caller, 'on_full') == 'wait' and Circle.setting(caller, 'wait_timeout')
  if not wait then Circle.count(caller.circle, 'rejected') end
  return { full = full, wait = wait or nil }
end

local function submit(entry)
  local job = entry.job
  local caller = Job.caller(job)
  if not Circle.wake(caller.circle) then Upkeep.run(caller.circle) end
  if call('EXISTS', 'hero:job:' .. job.id) == 1 then
    local existing = Job.load(job.id)
    return existing and resubmit(existing, entry) or 'taken'
  end
  if Job.is_replay(job) then return 'replay' end
  local full = Admission.make_room(caller)
  if full then return refuse(caller, full, entry) end

  job.receipt, job.watchers = entry.receipt, entry.watch and request.watcher
  Job.create(job)
  Queueing.accept(job)
  if entry.hold then
    Job.move(job, 'created')
    Job.set_timer(job)
  else
    Queueing.release(job)
  end
  return 'new'
end

local verdicts = {}
for place, entry in ipairs(request.entries) do verdicts[place] = submit(entry) end
return commit(verdicts)
