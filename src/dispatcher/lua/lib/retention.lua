-- Ended jobs expire by themselves. This keeps their number within `max_retained`, and the listings in step.
-- Each is entered by when it expires, as its id and its caller on two lines.

local Retention = {}
local TRIM_BATCH = 3000

local function unlist(caller, id)
  later('ZREM', caller.circle.index_key, id)
  later('ZREM', caller.index_key, id)
end

function Retention.begin(circle, id, caller_name)
  local kept_ms = circle.kept_ms or digits(circle.settings.retention * 1000)
  circle.kept_ms = kept_ms
  redis.call('PEXPIRE', 'hero:reply:' .. id, kept_ms)
  if circle.preserve then return end
  call('PEXPIRE', 'hero:job:' .. id, kept_ms)
  circle.ended = (circle.ended or 0) + 1
  later('ZADD', circle.ended_key, digits(NOW + circle.ended + circle.settings.retention * SECOND), id .. '\n' .. caller_name)
end

-- For a job that lives again, or whose id is used anew.
function Retention.cancel(job)
  later('ZREM', Job.circle(job).ended_key, job.id .. '\n' .. Job.caller_name(job))
end

function Retention.purge(job)
  Retention.cancel(job)
  unlist(Job.caller(job), job.id)
  call('DEL', job.key, 'hero:reply:' .. job.id)
end

function Retention.trim(circle)
  local expired = call('ZCOUNT', circle.ended_key, '-inf', NOW_DIGITS)
  local excess = call('ZCARD', circle.ended_key) - circle.settings.max_retained
  local count = math.min(math.max(expired, excess), TRIM_BATCH)
  if count <= 0 then return end
  local entries, keys = call('ZRANGE', circle.ended_key, '0', digits(count - 1)), {}
  for place = 1, #entries do
    local id, caller_name = string.match(entries[place], '^([^\n]*)\n(.*)')
    unlist(circle.callers[caller_name] or Circle.caller(circle, caller_name), id)
    -- An expired job's key is gone, or is by now another job's.
    if place > expired then
      local size = #keys
      keys[size + 1], keys[size + 2] = 'hero:job:' .. id, 'hero:reply:' .. id
      flush(keys[size + 1])
    end
  end
  if keys[1] then redis.call('DEL', unpack(keys)) end
  call('ZREMRANGEBYRANK', circle.ended_key, '0', digits(count - 1))
end

return Retention
