-- Ended jobs expire by themselves. This keeps their number within `max_retained`, and the listings in step.
-- Each is entered by when it expires, as its id and its caller on two lines.

local Retention = {}
local TRIM_BATCH = 3000
-- Going a little below the limit spares most calls from trimming at all.
local TRIM_AHEAD = 1 / 500

function Retention.begin(circle, id, caller_name, key, reply_key)
  local kept_ms = circle.kept_ms or digits(circle.settings.retention * 1000)
  circle.kept_ms = kept_ms
  redis.call('PEXPIRE', reply_key, kept_ms)
  if circle.preserve then return end
  call('PEXPIRE', key, kept_ms)
  circle.ended = (circle.ended or 0) + 1
  later('ZADD', circle.ended_key, digits(NOW + circle.ended + circle.settings.retention * SECOND), id .. '\n' .. caller_name)
end

-- For a job that lives again, or whose id is used anew.
function Retention.cancel(job)
  later('ZREM', Job.circle(job).ended_key, job.id .. '\n' .. Job.caller_name(job))
end

function Retention.purge(job)
  Retention.cancel(job)
  later('ZREM', Job.circle(job).index_key, job.id)
  later('ZREM', Job.caller(job).index_key, job.id)
  call('DEL', job.key, 'hero:reply:' .. job.id)
end

function Retention.trim(circle)
  local most = circle.settings.max_retained
  local expired = call('ZCOUNT', circle.ended_key, '-inf', NOW_DIGITS)
  local excess = call('ZCARD', circle.ended_key) - most
  local count = math.min(math.max(expired, excess > 0 and excess + math.floor(most * TRIM_AHEAD) or 0), TRIM_BATCH)
  if count == 0 then return end
  flush_all()
  local ids, keys = call('ZRANGE', circle.ended_key, '0', digits(count - 1)), {}
  for place = 1, #ids do
    local entry = ids[place]
    local line_end = string.find(entry, '\n', 1, true)
    local id = string.sub(entry, 1, line_end - 1)
    ids[place] = id
    later('ZREM', Circle.caller(circle, string.sub(entry, line_end + 1)).index_key, id)
    -- An expired job's key is gone, or is by now another job's.
    if place > expired then
      local size = 2 * (place - expired)
      keys[size - 1], keys[size] = 'hero:job:' .. id, 'hero:reply:' .. id
    end
  end
  if keys[1] then redis.call('DEL', unpack(keys)) end
  call('ZREM', circle.index_key, unpack(ids))
  call('ZREMRANGEBYRANK', circle.ended_key, '0', digits(count - 1))
end

return Retention
