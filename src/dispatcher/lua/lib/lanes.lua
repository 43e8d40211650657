-- Jobs that are ready to run wait in a lane for each priority and caller. A priority's ring scores each caller with
-- the round of its next turn, so deficit round robin skips the rounds in which nobody could afford a job.

local Lanes = {}
local PRIORITIES = { 'high', 'normal', 'low' }
local MAX_COST = 1e6
-- It has none of the fields that scheduling looks at.
local JOB_WITH_SLIP = { stage = 'lane' }

local function ring_of(circle, priority)
  circle[priority] = circle[priority] or { key = 'hero:ring:' .. priority .. ':' .. circle.id, priority = priority }
  return circle[priority]
end

local function round_of(circle, ring)
  ring.round = ring.round or tonumber(call('HGET', circle.state_key, ring.priority)) or 0
  return ring.round
end

local function lane_of(caller, priority)
  if caller[priority] then return caller[priority] end
  caller[priority] = {
    key = 'hero:lane:' .. priority .. ':' .. caller.suffix,
    ring = ring_of(caller.circle, priority),
    caller = caller,
  }
  return caller[priority]
end

local function lane_for(caller, job)
  local priority = job.priority
  return lane_of(caller, (priority == 'high' or priority == 'low') and priority or 'normal')
end

local function deficits_key(lane)
  return 'hero:deficits:' .. lane.ring.priority .. ':' .. lane.caller.circle.id
end

local function close_if_empty(lane)
  if call('EXISTS', lane.key) == 1 then return false end
  lane.open = false
  call('ZREM', lane.ring.key, lane.caller.name)
  call('HDEL', deficits_key(lane), lane.caller.name)
  return true
end

-- Adds jobs of the same priority as `job`.
function Lanes.add(caller, job, tickets)
  local lane, circle = lane_for(caller, job), caller.circle
  later_all('ZADD', lane.key, tickets)
  circle.has_new_work = true
  if lane.open then return end
  lane.open = true
  call('ZADD', lane.ring.key, 'NX', digits(round_of(circle, lane.ring) + 1), lane.caller.name)
end

function Lanes.remove(caller, job)
  local lane = lane_for(caller, job)
  call('ZREM', lane.key, job.id)
  close_if_empty(lane)
end

-- One caller's turn. A caller with no rival has nobody to be fair to, and spends nothing.
local function serve(lane, round, has_rival, taker)
  local quantum = has_rival and Circle.setting(lane.caller, 'quantum')
  local deficit = has_rival and (tonumber(call('HGET', deficits_key(lane), lane.caller.name)) or quantum) or math.huge
  local next_round = round
  local ids = call('ZRANGE', lane.key, '0', digits(math.min(deficit, taker.wanted() - 1)))
  local slips = ids[1] and call('HMGET', lane.caller.circle.slips_key, unpack(ids))
  for place, id in ipairs(ids) do
    local job = slips[place] and JOB_WITH_SLIP or Job.load(id)
    if not job or job.stage ~= 'lane' then
      later('ZREM', lane.key, id)
      taker.on_missing(lane.caller, id, job)
    else
      local cost = job.cost and math.min(math.max(math.floor(Job.number(job, 'cost')), 1), MAX_COST) or 1
      if cost > deficit then
        local rounds = math.ceil((cost - deficit) / quantum)
        next_round, deficit = round + rounds, deficit + rounds * quantum
        break
      end
      if not taker.accepts(job) then break end
      later('ZREM', lane.key, id)
      if slips[place] then taker.take_slip(lane.caller, id, slips[place]) else taker.take(job) end
      deficit = deficit - cost
      lane.ring.served_round = round
    end
  end
  if close_if_empty(lane) then return end
  if has_rival then
    call('HSET', deficits_key(lane), lane.caller.name, digits(deficit))
    call('ZADD', lane.ring.key, digits(next_round), lane.caller.name)
  else
    call('HDEL', deficits_key(lane), lane.caller.name)
    call('ZADD', lane.ring.key, digits(round + 1), lane.caller.name)
  end
end

-- Offers jobs to `taker`, in the order in which they should run, for as long as it wants more.
function Lanes.pick(circle, taker)
  for _, priority in ipairs(PRIORITIES) do
    local ring = ring_of(circle, priority)
    while taker.wanted() > 0 do
      local front = call('ZRANGE', ring.key, '0', '1', 'WITHSCORES')
      if not front[1] then break end
      serve(lane_of(Circle.caller(circle, front[1]), priority), tonumber(front[2]), front[3] ~= nil, taker)
    end
    if ring.served_round then
      ring.round = ring.served_round
      call('HSET', circle.state_key, priority, digits(ring.round))
    end
  end
end

function Lanes.has_jobs(circle)
  for _, priority in ipairs(PRIORITIES) do
    if call('EXISTS', ring_of(circle, priority).key) == 1 then return true end
  end
  return false
end

return Lanes
