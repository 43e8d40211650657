-- A job is pending from its acceptance until an actor takes it. Each caller has a set of them; the circle's total
-- follows what those sets really gain and lose, so nothing is counted twice.

local Pending = {}

local function tally(command, circle, sign)
  command.on_reply = function(changed) circle.pending = circle.pending + sign * changed end
end

function Pending.add(caller, tickets)
  local command = later_all('ZADD', caller.pending_key, tickets)
  if not command.on_reply then tally(command, caller.circle, 1) end
end

function Pending.remove(caller, id)
  local command = later('ZREM', caller.pending_key, id)
  if not command.on_reply then tally(command, caller.circle, -1) end
end

-- Takes room for so many more jobs, or says whose limit forbids it: 'caller' or 'circle'.
function Pending.reserve(caller, count)
  local circle = caller.circle
  if (caller.room or 0) < count then
    caller.room = Circle.setting(caller, 'max_pending', 'max_pending_per_caller') - call('ZCARD', caller.pending_key)
    if caller.room < count then return 'caller' end
  end
  if (circle.room or 0) < count then
    flush_all()
    circle.room = circle.settings.max_pending - circle.pending
    if circle.room < count then return 'circle' end
  end
  caller.room, circle.room = caller.room - count, circle.room - count
end

return Pending
