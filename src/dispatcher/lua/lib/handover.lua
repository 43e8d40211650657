-- An idle actor leaves an offer: the next lone job may be leased to it at once and sent on its channel, which saves a
-- round trip. The actor takes the job only if it has sent nothing since the offer. Otherwise it does not list the job
-- as held, and claims it the usual way.

local Handover = {}

-- Gives the offer's number.
function Handover.offer(circle, actor)
  later('HSET', circle.state_key, 'offer', NOW_DIGITS .. ' ' .. actor)
  return NOW_DIGITS
end

function Handover.withdraw(circle)
  if circle.offer then call('HDEL', circle.state_key, 'offer') end
  circle.offer = nil
end

-- Only for a circle's one actor: a job must not wait for a dead one while another is idle.
function Handover.is_open(circle)
  return circle.offer and circle.pending == 0 and call('ZCOUNT', circle.actors_key, NOW_DIGITS, '+inf') == 1
end

-- For a new job that suits a slip and is not saved yet. Says whether an actor heard it.
function Handover.give(job, caller, json)
  local circle = caller.circle
  local number, actor = string.match(circle.offer, '^(%d+) (.*)$')
  local token = Circle.next_ticket(circle)
  Handover.withdraw(circle)
  if (try_call('PUBLISH', 'hero:wake:' .. circle.id, number .. ' ' .. token .. '\n' .. json) or 0) == 0 then
    return false
  end
  circle.listening = true
  Express.issue(job, caller, json)
  Leases.grant(job, actor, token)
  return true
end

return Handover
