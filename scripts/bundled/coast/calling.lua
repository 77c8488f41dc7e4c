-- Calling ships when they listen, and the traffic list.

local greet = require("coast.greeting").greet
local mailboxes = require("coast.mailboxes")
local watched_radio = require("coast.reports").watched_radio

---@type table<string, integer> When each ship may next be called.
local not_before = {}
local RETRY_SECONDS = 600

---A broadcast is never acknowledged, so what it carries also stays in the mailbox.
---@param ship sitor.Ship
---@param watch Watch
---@param radio string
local function deliver(ship, watch, radio)
  local items = sitor.mailbox(ship.callsign)
  if watch.mode == "ARQ" and #items > 0 and os.time() >= (not_before[ship.callsign] or 0) then
    not_before[ship.callsign] = os.time() + RETRY_SECONDS
    sitor.call{ to = ship.id, radio = radio, failed = function() end, talk = function(link)
      local s = greet(link, ship.id)
      if s.ship then
        mailboxes.commands.MSG(s)
        not_before[ship.callsign] = link:flush() and 0 or not_before[ship.callsign]
      end
    end }
  end
  for _, item in ipairs(watch.mode ~= "ARQ" and items or {}) do
    if item.offers == 0 then
      local text = ship.callsign .. " DE " .. sitor.station.answerback .. mailboxes.framed(item, ship.alphabet)
      sitor.broadcast{ to = watch.mode == "SELFEC" and ship.id or nil, radio = radio, text = text, priority = item.priority }
      sitor.offer(item.id)
    end
  end
end

local function call_ships()
  for _, ship in ipairs(sitor.ships()) do
    local watch = sitor.ship_note(ship.callsign, "watch")
    local radio = watch and not ship.closed and watched_radio(watch)
    if radio then
      deliver(ship, watch, radio)
    end
  end
end

local function send_traffic_list()
  local callsigns = {}
  for _, ship in ipairs(sitor.ships()) do
    callsigns[#callsigns + 1] = #sitor.mailbox(ship.callsign) > 0 and ship.callsign or nil
  end
  if #callsigns > 0 then
    table.sort(callsigns)
    sitor.broadcast{ text = sitor.air_text("CQ DE " .. sitor.station.answerback .. "\nTFC LIST " .. table.concat(callsigns, " ")) }
  end
end

return { call_ships = call_ships, send_traffic_list = send_traffic_list }
