-- Tells of ended jobs: on each one's reply list, and to each waiting dispatcher in one message a call.

local Notices = {}
local MAX_WATCHERS_LENGTH = 512
local MAX_NOTICE_BYTES = 65536

function Notices.reply(id, outcome)
  local reply = outcome.error and { id = id, status = 'error', error = outcome.error, error_kind = outcome.error_kind }
    or { id = id, status = 'finished', output = outcome.output }
  redis.pcall('RPUSH', 'hero:reply:' .. id, cjson.encode(reply))
end

function Notices.is_watching(watchers, watcher)
  return watchers and string.find(watchers, watcher, 1, true)
end

-- A watcher that does not fit still learns the outcome, by asking.
function Notices.watch(job, watcher)
  if Notices.is_watching(job.watchers, watcher) or #(job.watchers or '') > MAX_WATCHERS_LENGTH then return end
  Job.set(job, 'watchers', job.watchers and job.watchers .. ' ' .. watcher or watcher)
end

function Notices.size(job)
  return #(job.output or '') + #(job.value or '') + #(job.logs or '') + #(job.error or '')
end

function Notices.outcome(job)
  if job.status == 'finished' then
    return { id = job.id, output = job.output or '', value = job.value, logs = job.logs }
  end
  return {
    id = job.id, error = job.error or '', error_kind = job.error_kind, logs = job.logs,
    line = job.line, position = job.position,
  }
end

function Notices.post(watcher, notice)
  local notices = outbox[watcher] or {}
  outbox[watcher], notices[#notices + 1] = notices, notice
end

function Notices.add(job)
  -- Redis drops a subscriber that falls far behind, so a large outcome is only announced.
  local notice = Notices.size(job) > MAX_NOTICE_BYTES and { id = job.id } or Notices.outcome(job)
  for watcher in string.gmatch(job.watchers, '%S+') do Notices.post(watcher, notice) end
end

return Notices
