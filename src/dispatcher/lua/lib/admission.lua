-- The limits on pending jobs, and what happens at them.

local Admission = {}

local function pending_at(caller, place)
  local id = call('ZRANGE', caller.pending_key, place, place)[1]
  return id, id and Job.load(id)
end

-- Makes room for one more job of this caller, or says whose limit forbids it: 'caller' or 'circle'.
function Admission.make_room(caller)
  if not Pending.reserve(caller, 1) then return end
  Upkeep.run(caller.circle)
  local full = Pending.reserve(caller, 1)
  if not full then return end

  local policy = Circle.setting(caller, 'on_full')
  local id, victim = pending_at(caller, policy == 'drop_newest' and -1 or 0)
  if victim and (policy == 'drop_oldest' or policy == 'drop_newest') then
    return Ending.fail(victim, 'Dropped', 'The job was dropped from a full queue to make room for a newer one.')
  end
  -- Someone deleted the hash behind our back, and its room is free.
  if id and not victim then return Pending.remove(caller, id) end
  return full
end

-- Takes in a job that was written by another program, or that ended and is to run again. Says why not, like make_room.
function Admission.enter(job)
  local caller = Job.caller(job)
  local full = Admission.make_room(caller)
  if full then return full end
  if job.stage == 'ended' then Ending.undo(job) end
  Job.move(job, 'created')
  Retention.cancel(job)
  Queueing.accept(job, caller)
  Queueing.release(job)
end

return Admission
