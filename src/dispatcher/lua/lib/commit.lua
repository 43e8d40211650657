-- Every script that writes ends with this.
local function commit(reply)
  for _, circle in pairs(circles) do
    if circle.ended or circle.is_kept_up then Retention.trim(circle) end
  end
  flush_all()
  for _, circle in pairs(circles) do Circle.save(circle) end
  for watcher, notices in pairs(outbox) do try_call('PUBLISH', 'hero:notices:' .. watcher, cjson.encode(notices)) end
  return cjson.encode(reply)
end
