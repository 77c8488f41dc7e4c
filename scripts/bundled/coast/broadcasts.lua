-- Mail by FEC, and the traffic list. Nothing acknowledges a broadcast, so what it carries also stays in the mailbox.

local mailboxes = require("coast.mailboxes")
local trim = require("coast.dialogue").trim

-- So many full lines fit the usual key-down limit, even with a shift before each character.
local LINES_IN_PART = 30

---@class Broadcast What is remembered of one mailbox item.
---@field radio string
---@field parts integer[] The deliveries that are not yet known to have gone.

---@param text string
---@return string[]
local function in_parts(text)
  local lines, parts = {}, {}
  for line in (text .. "\n"):gmatch("(.-)\n") do
    lines[#lines + 1] = line
  end
  for first = 1, #lines, LINES_IN_PART do
    parts[#parts + 1] = table.concat(lines, "\n", first, math.min(first + LINES_IN_PART - 1, #lines))
  end
  return parts
end

---It has no ZCZC and NNNN, since those frame NAVTEX in a broadcast.
---@param item sitor.Delivery
---@param ship sitor.Ship
---@param mode "SELFEC"|"FEC"
---@param radio string
---@return Broadcast
local function queue(item, ship, mode, radio)
  local broadcast = { radio = radio, parts = {} }
  local parts = in_parts(trim(mailboxes.headed(item, ship.alphabet)))
  for i, part in ipairs(parts) do
    local name = ("MSG %d"):format(mailboxes.number_of(item)) .. (#parts > 1 and (" PART %d OF %d"):format(i, #parts) or "")
    broadcast.parts[i] = sitor.broadcast{
      text = ("%s DE %s\n%s\n%s\nEND OF %s"):format(ship.callsign, sitor.station.answerback, name, part, name),
      to = mode == "SELFEC" and ship.id or nil,
      alphabet = ship.alphabet ~= "ita2" and ship.alphabet or nil,
      radio = radio,
      priority = item.priority,
    }
  end
  sitor.offer(item.id)
  return broadcast
end

---Takes back what has not gone. One that the operator has cancelled counts as gone.
---@param broadcast Broadcast
---@return boolean gone
local function withdraw(broadcast)
  local gone = true
  for _, id in ipairs(broadcast.parts) do
    local state = sitor.cancel(id)
    gone = gone and state ~= "queued" and state ~= "failed"
  end
  broadcast.parts = {}
  return gone
end

---Broadcasts each item of a mailbox once while its ship listens. What is not on the air by the period's end waits for the next.
---@param ship sitor.Ship
---@param mode string
---@param radio string? The one on which the ship now listens for broadcasts.
local function send_mail(ship, mode, radio)
  local key = "broadcasts:" .. ship.callsign
  ---@type table<string, Broadcast> By the item's key.
  local known = sitor.store.get(key, {})
  if not radio and not next(known) then
    return
  end
  local items, waits = sitor.mailbox(ship.callsign), {}
  for _, item in ipairs(items) do
    waits[item.key] = true
  end
  for item_key, broadcast in pairs(known) do
    local unwanted = not waits[item_key] or #broadcast.parts > 0 and broadcast.radio ~= radio
    if unwanted then
      local gone = withdraw(broadcast)
      known[item_key] = gone and waits[item_key] and broadcast or nil
      sitor.store.set(key, known)
    end
  end
  for _, item in ipairs(radio and items or {}) do
    if not known[item.key] then
      known[item.key] = queue(item, ship, mode, radio)
      sitor.store.set(key, known)
    end
  end
end

local function send_traffic_list()
  -- A list that is still waiting for the radio is out of date.
  local last = sitor.store.get("traffic list")
  if last then
    sitor.cancel(last)
    sitor.store.set("traffic list", nil)
  end
  local callsigns = {}
  for _, ship in ipairs(sitor.ships()) do
    if not ship.closed and #sitor.mailbox(ship.callsign) > 0 then
      callsigns[#callsigns + 1] = ship.callsign
    end
  end
  if #callsigns > 0 then
    table.sort(callsigns)
    local text = sitor.air_text("CQ DE " .. sitor.station.answerback .. "\nTFC LIST " .. table.concat(callsigns, " "))
    sitor.store.set("traffic list", sitor.broadcast{ text = text })
  end
end

return { send_mail = send_mail, send_traffic_list = send_traffic_list }
