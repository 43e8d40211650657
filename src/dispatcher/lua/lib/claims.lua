-- Leases an actor as many jobs as it has room for, and gives each in the form that express.ts reads.

local Claims = {}
local MAX_CLAIM_BYTES = 8 * 1024 * 1024
local MAX_CLAIM_JOBS = 1000
local MAX_DISCARDS = 1000

-- `room` is for any job, and `spare` for jobs marked concurrent. There are at `most` so many to be had, and the
-- actor has `held` already.
function Claims.take(circle, lease, room, spare, most, held)
  room, most = math.min(room, MAX_CLAIM_JOBS), math.min(most, MAX_CLAIM_JOBS)
  local claimed, bytes, discards, stopped, took_suspect = {}, 0, 0, false, false
  local unfit, taker = {}, {}

  local function add(claim)
    claimed[#claimed + 1], bytes, most = claim, bytes + #claim, most - 1
  end

  local function fits_spare(job)
    return spare > 0 and (job.concurrent == 'true' or job.concurrent == '1')
  end

  function taker.wanted()
    if stopped or most <= 0 or bytes > MAX_CLAIM_BYTES or discards > MAX_DISCARDS then return 0 end
    return room > 0 and room or math.min(spare, 1)
  end

  function taker.accepts(job)
    local needs_solitude = job.losses and Leases.is_suspect(job) and held + #claimed > 0
    stopped = taker.wanted() == 0 or needs_solitude or (room == 0 and not fits_spare(job))
    return not stopped
  end

  function taker.on_missing(caller, id, job)
    discards = discards + 1
    if not job then Pending.remove(caller, id) end
  end

  function taker.take(job)
    if Job.is_late(job) or Job.is_replay(job) then
      discards = discards + 1
      return table.insert(unfit, job)
    end
    if fits_spare(job) then spare = spare - 1 else room = room - 1 end
    Leases.grant(job, lease)
    add('\n' .. cjson.encode(job))
    took_suspect = Leases.is_suspect(job)
    stopped = took_suspect
  end

  function taker.take_slip(caller, id, slip)
    room = room - 1
    if Express.grant(caller, id, lease) then add(slip) end
  end

  Lanes.pick(circle, taker)
  for _, job in ipairs(unfit) do
    if Job.is_late(job) then Ending.expire(job) else Ending.fail(job, 'InvalidJob', REPLAY_MESSAGE) end
  end
  return claimed, discards > MAX_DISCARDS, took_suspect
end

return Claims
