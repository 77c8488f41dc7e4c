-- What a ship reports about itself: its position, and when and where it listens.

local dialogue = require("coast.dialogue")
local say, ask_text = dialogue.say, dialogue.ask_text
local settings = sitor.settings

---@class Watch
---@field mode "ARQ"|"SELFEC"|"FEC"
---@field changes { time: integer, khz: number }[] A frequency of 0 ends a period.

---@param khz number
---@return string? radio "" for the first one.
local function radio_on(khz)
  if not settings.channels then
    return ""
  end
  for name, channel in pairs(settings.channels) do
    if math.abs(channel - khz) < 0.05 then
      return name
    end
  end
end

---@param text string As in "ARQ 0000/13015 0200/0000", or a mode alone.
---@param old Watch?
---@return Watch?, string? fault
local function read_watch(text, old)
  local mode, rest = sitor.air_text(text):match("^(%u+)(.*)$")
  if mode ~= "ARQ" and mode ~= "SELFEC" and mode ~= "FEC" then
    return nil, "START WITH ARQ, SELFEC OR FEC"
  end
  local changes = {}
  for entry in rest:gmatch("%S+") do
    local hours, minutes, khz = entry:gsub(",", "."):match("^(%d%d)(%d%d)/(%d+%.?%d*)$")
    if not hours or tonumber(hours) > 23 or tonumber(minutes) > 59 then
      return nil, entry .. " IS NOT HHMM/KHZ"
    elseif tonumber(khz) ~= 0 and not radio_on(tonumber(khz)) then
      return nil, khz .. " IS NOT A CHANNEL OF THIS STATION"
    end
    changes[#changes + 1] = { time = tonumber(hours) * 60 + tonumber(minutes), khz = tonumber(khz) }
  end
  if #changes == 0 and not old then
    return nil, "GIVE TIMES AS HHMM/KHZ"
  end
  table.sort(changes, function(a, b) return a.time < b.time end)
  return { mode = mode, changes = #changes > 0 and changes or old.changes }
end

---@param watch Watch
---@return string? radio The one that the ship is listening to now.
local function watched_radio(watch)
  local now = (math.floor(os.time() / 60) + (settings.utc_offset or 0) * 60) % 1440
  local khz = watch.changes[#watch.changes].khz -- the last period runs on past midnight
  for _, change in ipairs(watch.changes) do
    khz = change.time <= now and change.khz or khz
  end
  return khz ~= 0 and radio_on(khz) or nil
end

---@type table<string, fun(s: Session, argument: string)>
local commands = {}

function commands.POS(s, argument)
  local text = argument ~= "" and argument or ask_text(s, "POS")
  if not text then
    return
  end
  -- The Cyrillic letters that share a key, or a shape, with N S E W.
  local plain = text:gsub("%s", ""):gsub("Н", "N"):gsub("С", "S"):gsub("Е", "E"):gsub("В", "W")
  local latitude, north, longitude, east = plain:match("^(%d%d[0-5]%d)([NS])(%d%d%d[0-5]%d)([EW])$")
  if not latitude or tonumber(latitude) > 9000 or tonumber(longitude) > 18000 then
    s.monitor:hear(argument)
    return say(s, "UR QTH NOT OK. GIVE IT AS 6301N 01235E")
  end
  sitor.set_ship_note(s.ship.callsign, "position", { position = latitude .. north .. " " .. longitude .. east, time = os.date("!%Y-%m-%d %H:%M UTC") })
  say(s, "UR QTH OK")
end

function commands.FREQ(s, argument)
  local text = argument ~= "" and argument or ask_text(s, "FREQ")
  if not text then
    return
  end
  local watch, fault = read_watch(text, sitor.ship_note(s.ship.callsign, "watch"))
  if watch then
    sitor.set_ship_note(s.ship.callsign, "watch", watch)
  else
    s.monitor:hear(argument)
  end
  say(s, watch and "UR FREQ/MODE OK" or "UR FREQ/MODE NOT OK. " .. fault)
end

return { commands = commands, watched_radio = watched_radio }
