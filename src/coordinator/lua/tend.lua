-- Renews the caller's leases, or with a lease of 0 gives them up, and finds the workflows whose lease has run out.
-- request: { home, holder, lease }
-- reply:   { held: { id: epoch }, orphans: [id], running }

local running = call('ZRANGE', RUNNING, 0, -1, 'WITHSCORES')
local found = { held = {}, orphans = {}, running = #running / 2 }

for place = 1, #running, 2 do
  local id = running[place]
  local workflow = fields_of(id, { 'holder', 'epoch', 'format' })
  local is_readable = (tonumber(workflow.format) or FORMAT) <= FORMAT
  if is_readable and workflow.holder == request.holder then
    renew(id)
    found.held[id] = tonumber(workflow.epoch)
  elseif is_readable and tonumber(running[place + 1]) <= NOW then
    table.insert(found.orphans, id)
  end
end
return reply(found)
