-- One page of a circle's or a caller's jobs, newest first, without their large fields.
-- request: { worker_id, caller?, status?, cursor?, limit, fields, preview_bytes? }
-- reply:   { jobs, next_cursor? }

local MAX_SCANNED = 5000
local circle = Circle.of(request.worker_id)
local listing = request.caller and Circle.caller(circle, request.caller) or circle
Upkeep.run(circle)

local function preview(id)
  local script = call('HGET', 'hero:job:' .. id, 'script') or ''
  if #script <= request.preview_bytes then return script end
  -- The cut may have split the last character.
  return (string.gsub(string.sub(script, 1, request.preview_bytes), '[\192-\255][\128-\191]*$', ''))
end

local function summary(id)
  local values = try_call('HMGET', 'hero:job:' .. id, unpack(request.fields)) or {}
  local job = {}
  for place, field in ipairs(request.fields) do job[field] = values[place] or nil end
  -- An expired job's id may since have been taken by someone else.
  if job.worker_id ~= circle.id or (request.caller and Job.caller_name(job) ~= request.caller) then return end
  job.id = id
  job.script_preview = request.preview_bytes and preview(id)
  return job
end

local scanned = request.status and MAX_SCANNED or request.limit
local from = request.cursor and '(' .. request.cursor or '+inf'
local ids = call('ZREVRANGEBYSCORE', listing.index_key, from, '-inf', 'LIMIT', 0, scanned + 1)
local page, last = {}, 0
while last < math.min(#ids, scanned) and #page < request.limit do
  last = last + 1
  local job = summary(ids[last])
  if job and (not request.status or job.status == request.status) then table.insert(page, job) end
end
local next_cursor = ids[last + 1] and digits(call('ZSCORE', listing.index_key, ids[last]))
return commit({ jobs = page, next_cursor = next_cursor })
