-- Summaries of a home's workflows, or of one submitter's, newest first.
-- request: { home, viewer?, before?, count }
-- reply:   { summaries }

trim()
local index = request.viewer and index_of(request.viewer) or INDEX
local newest = request.before and '(' .. request.before or '+inf'
local summaries = {}
for _, id in ipairs(call('ZREVRANGEBYSCORE', index, newest, '-inf', 'LIMIT', 0, request.count)) do
  summaries[#summaries + 1] = open(id)
end
return reply({ summaries = summaries })
