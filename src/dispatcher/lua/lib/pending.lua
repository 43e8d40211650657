-- A job is pending from its acceptance until an actor takes it. Each caller has a set of them; the circle's total
-- follows what those sets really gain and lose, so nothing is counted twice.

local Pending = {}

local function tally(command, circle, sign)
  command.on_reply = function(changed) circle.pending = circle.pending + sign * changed end
end

function Pending.add(caller, job)
  local command = later('ZADD', caller.pending_key, job.ticket, job.id)
  if not command.on_reply then tally(command, caller.circle, 1) end
end

function Pending.remove(caller, id)
  local command = later('ZREM', caller.pending_key, id)
  if not command.on_reply then tally(command, caller.circle, -1) end
end

-- Takes room for one more job, or says whose limit forbids it: 'caller' or 'circle'.
function Pending.reserve(caller)
  local circle = caller.circle
  if (caller.room or 0) <= 0 then
    caller.room = Circle.setting(caller, 'max_pending', 'max_pending_per_caller') - call('ZCARD', caller.pending_key)
    if caller.room <= 0 then return 'caller' end
  end
  if (circle.room or 0) <= 0 then
    flush_all()
    circle.room = circle.settings.max_pending - circle.pending
    if circle.room <= 0 then return 'circle' end
  end
  caller.room, circle.room = caller.room - 1, circle.room - 1
end

return Pending
