-- Most jobs are small, plain and succeed, and reading their hashes would be most of their cost. Such a job gets a slip
-- with all that claiming and finishing it needs. The hash stays the truth: loading it tears up the slip, and the job
-- goes the usual way from there. Both ways leave the same data behind.

local Express = {}
local SLIP = '^(%d+) (%S*) ([^\n]*)'
local MAX_SLIP_PAYLOAD = 4096
local NEW_FIELDS_AT_CLAIM = 3

function Express.suits(job)
  local is_plain = not (job.deadline or job.dependencies or job.signed_job or job.cost or job.concurrent)
  return is_plain and #job.script + #(job.input or '') + #(job.env_vars or '') <= MAX_SLIP_PAYLOAD
end

-- `json` is the job as an actor gets it.
function Express.issue(job, caller, json)
  local slip = job.ticket .. ' ' .. (job.watchers or '') .. ' ' .. caller.name .. '\n' .. json
  later('HSET', caller.circle.slips_key, job.id, slip)
end

-- As Leases.grant. Gives the token, or nil if someone has deleted its hash.
function Express.grant(caller, id, actor, held)
  local key, token = 'hero:job:' .. id, Circle.next_ticket(caller.circle)
  Pending.remove(caller, id)
  local added = redis.call('HSET', key,
    'stage', 'leased', 'status', 'started', 'updated_at', now_iso(), 'actor', actor, 'token', token, 'attempts', '1')
  if added ~= NEW_FIELDS_AT_CLAIM then
    redis.call('DEL', key)
    later('HDEL', caller.circle.slips_key, id)
    return
  end
  later('HSET', held, id, token)
  return token
end

-- As Results.apply, for a job that succeeded without touching the store.
function Express.finish(circle, outcome, slip, held)
  local id = outcome.id
  local key = 'hero:job:' .. id
  local ticket, watcher, caller_name = string.match(slip, SLIP)
  later('HDEL', circle.slips_key, id)
  later('HDEL', held, id)
  redis.call('HSET', key,
    'stage', 'ended', 'status', 'finished', 'updated_at', now_iso(), 'output', outcome.output, 'value', outcome.value)
  if outcome.logs then redis.call('HSET', key, 'logs', outcome.logs) end
  Notices.reply(id, outcome)
  Retention.begin(circle, id, caller_name)
  Circle.count(circle, 'finished')
  Timings.observe(circle, outcome.token - ticket, outcome.micros)
  if watcher ~= '' then Notices.post(watcher, Notices.of_success(outcome)) end
end

return Express
