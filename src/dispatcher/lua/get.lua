-- request: { id }
-- reply:   { job? }

return commit({ job = Upkeep.current(request.id) })
