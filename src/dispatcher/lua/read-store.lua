-- Reads values, or the keys with a prefix, each with the digest that a commit checks.
-- request: { name, context, keys } or { name, context, prefix }
-- reply:   { values: [[digest, value?]] }, cut short if they are large, or { keys, digest }

local MAX_REPLY_BYTES = 16 * 1024 * 1024
local store = Store.open(request.name, request.context)

if request.prefix then
  local keys, digest = Store.list(store, request.prefix)
  return cjson.encode({ keys = keys, digest = digest })
end

local values, bytes = {}, 0
for place, key in ipairs(request.keys) do
  local value, digest = Store.get(store, key)
  values[place] = { digest, value or nil }
  bytes = bytes + #(value or '')
  if bytes > MAX_REPLY_BYTES then break end
end
return cjson.encode({ values = values })
