-- An actor with room to spare leaves an offer. While nothing is queued, new jobs are then leased to it as they are
-- stored and sent on its channel, which spares them the lanes and a round trip. An offer has the token of the actor's
-- last delivery, the room that is left, and the actor. actor/deliveries.ts is the other side.

local Handover = {}
-- Room for several jobs rests on how quick the last ones were, which soon says little.
local BULK_OFFER_LIFE = SECOND / 4

local entries = request.entries
local is_lone = #entries == 1 and #entries[1].ids == 1

-- Jobs that come together with others of another priority must be put in order by the lanes.
local priority, is_mixed = (entries[1].shared or entries[1].job).priority, false
for _, entry in ipairs(entries) do is_mixed = is_mixed or (entry.shared or entry.job).priority ~= priority end

-- Sends a run of new jobs if the offer is good for them. Gives the actor that heard, and the token of their lease.
function Handover.give(circle, run)
  if is_mixed or circle.offer == '' or circle.pending > 0 or circle.has_new_work then return end
  local after, room, actor = string.match(circle.offer, '^(%d+) (%d+) (.*)$')
  room = after and (NOW - after < BULK_OFFER_LIFE and room or 1) - #run.ids
  -- Only for a circle's one actor: jobs must not wait for a dead one while another is idle.
  if not room or room < 0 or Circle.actor_count(circle) ~= 1 then return end

  -- A full Redis refuses a script at its first write, which must therefore come before the actor hears anything.
  call('HSET', circle.state_key, 'offer', circle.offer)
  local token = Circle.next_ticket(circle)
  local message = after .. ' ' .. token .. '\n' .. cjson.encode(run)
  local is_heard = (try_call('PUBLISH', 'hero:wake:' .. circle.id, message) or 0) > 0
  -- A job that comes alone may well be a long one, so no other follows it.
  Circle.set_offer(circle, token, is_heard and not is_lone and room or 0, actor)
  if is_heard then return actor, token end
end

return Handover
