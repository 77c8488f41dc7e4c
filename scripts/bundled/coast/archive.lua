-- The receipt for a ship's text, and repeats from the archive (§ 10.9).

local by_shape = require("coast.syntax").by_shape
local dialogue = require("coast.dialogue")
local trim, say = dialogue.trim, dialogue.say

local SECONDS_IN_HOUR = 3600
local LARGEST_NUMBER = 2 ^ 53 -- that Lua holds exactly
local CHANNEL_LETTERS = 4 -- as in the document's NETC

---@alias Direction "from ship"|"to ship"

---@type table<string, Direction> The document's figures are easily read as letters.
local DIRECTIONS = { ["1"] = "from ship", I = "from ship", ["0"] = "to ship", O = "to ship" }

---By default it is the end of the station's call, which is where neighbouring IDs differ.
---@return string
local function channel_name()
  local id = sitor.id(sitor.station.ids[1])
  return sitor.settings.channel_name or id.signals:sub(-CHANNEL_LETTERS)
end

---@param time integer
---@return string date Month and day, by the station's time.
local function station_date(time)
  return os.date("!%m%d", time + math.floor((sitor.settings.utc_offset or 0) * SECONDS_IN_HOUR))
end

---@param number integer Of a stored text.
---@param priority string As the ship writes it.
---@param place integer? Of the text in a batch.
---@return string
local function receipt(number, priority, place)
  -- RPT goes by the stored time, and midnight may have passed since.
  local stored = sitor.messages{ id = number }[1]
  local time = stored and stored.received or os.time()
  local form = ("+++ %s %s%s%d"):format(priority, channel_name(), station_date(time), number)
  -- A ship's program looks for REF at the start of a line.
  return ("%s\n%sREF %d %s"):format(form, place and place .. " " or "", number, os.date("!%d%H%M UTC", time))
end

---@param msg sitor.Message
---@param callsign string
---@param is_ships boolean The station has found it among the ship's own.
---@return Direction? direction Nil if the message is none of the ship's.
local function direction_of(msg, callsign, is_ships)
  local for_operator = msg.kind == "text" and msg.complete and msg.tags[1] ~= "refused"
  if (msg.kind == "ship" or for_operator) and msg.from == callsign then
    return "from ship"
  elseif msg.kind == "mail" and msg.to == callsign then
    return "to ship"
  elseif msg.kind == "telegram" and is_ships then
    return "to ship"
  end
end

---@param callsign string
---@param number integer By which the ship knows the message.
---@return sitor.Message?, Direction?
local function find_message(callsign, number)
  if number <= 0 or number >= LARGEST_NUMBER then
    return
  end
  for _, query in ipairs{ { id = number }, { id = number, ship = callsign } } do
    for _, msg in ipairs(sitor.messages(query)) do
      local direction = direction_of(msg, callsign, query.ship ~= nil)
      if direction then
        return msg, direction
      end
    end
  end
end

---@class Request
---@field number integer
---@field date string? With it come the direction and the channel.
---@field direction Direction?
---@field channel string?

---@param argument string As in "398", "1115 1 NETC 398", or a receipt's "NETC1115398".
---@return Request?
local function read_request(argument)
  argument = by_shape(argument)
  if argument:find("^%d+$") then
    return { number = tonumber(argument, 10) }
  end
  local date, direction, channel, number = argument:match("^(%d%d%d%d)%s*([10IO])%s*(%a+)%s*(%d+)$")
  if not date then
    direction, channel, date, number = "1", argument:match("^(%a+)%s*(%d%d%d%d)%s*(%d+)$")
  end
  return date and { number = tonumber(number, 10), date = date, direction = DIRECTIONS[direction], channel = channel }
end

---@param request Request
---@param msg sitor.Message
---@param direction Direction
---@return boolean
local function describes(request, msg, direction)
  if not request.date then
    return true
  end
  -- A message to a ship has no receipt, and is headed in UTC.
  local as_headed = direction == "to ship" and request.date == os.date("!%m%d", msg.received)
  local same_day = as_headed or request.date == station_date(msg.received)
  -- Another site has a channel of its own, and its number is enough to tell the message.
  local same_channel = request.channel == channel_name() or msg.source:find("^trunk:") ~= nil
  return same_day and same_channel and request.direction == direction
end

---@type table<string, fun(s: Session, argument: string)>
local commands = {}

function commands.RPT(s, argument)
  local request = read_request(argument)
  if not request then
    return say(s, ("NO SUCH MSG. GIVE RPT 398+ OR RPT 1115 1 %s 398+"):format(channel_name()))
  end
  local msg, direction = find_message(s.ship.callsign, request.number)
  if not msg or not describes(request, msg, direction) then
    return say(s, "NO SUCH MSG")
  end
  local subject = trim(("RPT %d %s"):format(request.number, msg.subject))
  sitor.send{ to = "mailbox:" .. s.ship.callsign, from = msg.from, subject = subject, text = msg.text }
  say(s, "IN YOUR MAILBOX")
end

return { commands = commands, receipt = receipt, find_message = find_message }
