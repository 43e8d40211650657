-- Queues an ended job again, under the same id.
-- request: { id }
-- reply:   { missing? }, { status? } if it has not ended, { replay? } or { full? }

local job = Upkeep.current(request.id)
if not job then return commit({ missing = true }) end
if job.stage ~= 'ended' then return commit({ status = job.status or 'dispatched' }) end
if Job.is_replay(job) then return commit({ replay = true }) end

local full = Admission.enter(job)
if full then Circle.count(Job.circle(job), 'rejected') end
return commit({ full = full })
