-- Starts a job that was only created. One that is already on its way is left alone.
-- request: { id }
-- reply:   { missing? } or { full? }

local job = Upkeep.current(request.id)
if not job then return commit({ missing = true }) end
if job.stage == 'created' then Queueing.start(job) end
if job.stage or job.status ~= 'created' then return commit({}) end

local full = Admission.enter(job)
if full then Circle.count(Job.circle(job), 'rejected') end
return commit({ full = full })
