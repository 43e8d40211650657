-- All times are Redis's own, so that hosts need not agree. They are microseconds since 1970.

local SECOND = 1e6
local DAY_SECONDS = 86400
local time = redis.call('TIME')
local NOW = time[1] * SECOND + time[2]

local format = string.format

-- Lua's own conversion keeps only 14 digits, and is slow.
local function digits(number)
  return format('%d', number)
end

local NOW_DIGITS = digits(NOW)

local function days_since_1970(year, month, day)
  -- With the year starting in March, the leap day comes last.
  if month <= 2 then year, month = year - 1, month + 12 end
  local leap_days = math.floor(year / 4) - math.floor(year / 100) + math.floor(year / 400)
  return 365 * year + leap_days + math.floor((153 * (month - 3) + 2) / 5) + day - 719469
end

local now_text
local function now_iso()
  if now_text then return now_text end
  local days, second = math.floor(time[1] / DAY_SECONDS), time[1] % DAY_SECONDS
  local year = 1970 + math.floor(days / 365)
  while days_since_1970(year, 1, 1) > days do year = year - 1 end
  local month = math.min(12, math.floor((days - days_since_1970(year, 1, 1)) / 28) + 1)
  while days_since_1970(year, month, 1) > days do month = month - 1 end
  local day = days - days_since_1970(year, month, 1) + 1
  now_text = string.format('%d-%02d-%02dT%02d:%02d:%02d.%03dZ',
    year, month, day, second / 3600, second / 60 % 60, second % 60, time[2] / 1000)
  return now_text
end

-- Gives nil unless the text is an ISO 8601 time with a zone.
local function parse_iso(text)
  local year, month, day, hour, minute, second, zone =
    string.match(text, '^(%d%d%d%d)%-(%d%d)%-(%d%d)[Tt](%d%d):(%d%d):(%d%d%.?%d*)(.+)$')
  if not year then return end
  local sign, zone_hours, zone_minutes = string.match(zone, '^([+-])(%d%d):?(%d%d)$')
  if not sign and zone ~= 'Z' and zone ~= 'z' then return end
  local offset = sign and (sign .. '60') * (zone_hours * 60 + zone_minutes) or 0
  local days = days_since_1970(tonumber(year), tonumber(month), tonumber(day))
  return math.floor((days * DAY_SECONDS + hour * 3600 + minute * 60 + second - offset) * SECOND)
end
