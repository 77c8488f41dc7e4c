-- Calling ships when they listen.

local broadcasts = require("coast.broadcasts")
local greet = require("coast.greeting").greet
local mailboxes = require("coast.mailboxes")
local watched_radio = require("coast.reports").watched_radio

---@type table<string, integer> When each ship may next be called.
local not_before = {}
local RETRY_SECONDS = 600

---@param ship sitor.Ship
---@param radio string
local function call(ship, radio)
  if #sitor.mailbox(ship.callsign) > 0 and os.time() >= (not_before[ship.callsign] or 0) then
    not_before[ship.callsign] = os.time() + RETRY_SECONDS
    sitor.call{ to = ship.id, radio = radio, failed = function() end, talk = function(link)
      local s = greet(link, ship.id)
      if s.ship then
        mailboxes.commands.MSG(s)
        not_before[ship.callsign] = link:flush() and 0 or not_before[ship.callsign]
      end
    end }
  end
end

---@param ship sitor.Ship
---@param watch Watch
local function deliver(ship, watch)
  local radio = not ship.closed and watched_radio(watch) or nil
  broadcasts.send_mail(ship, watch.mode, watch.mode ~= "ARQ" and radio or nil)
  if watch.mode == "ARQ" and radio then
    call(ship, radio)
  end
end

local function call_ships()
  for _, ship in ipairs(sitor.ships()) do
    local watch = sitor.ship_note(ship.callsign, "watch")
    if watch then
      -- One ship's channel may be a radio that cannot transmit. The others are still served.
      local served, why = pcall(deliver, ship, watch)
      if not served then
        sitor.warn("cannot keep the schedule of", ship.callsign .. ":", why)
      end
    end
  end
end

return { call_ships = call_ships }
