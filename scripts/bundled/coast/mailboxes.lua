-- What waits for a ship, and the commands that hand it out.

local dialogue = require("coast.dialogue")
local trim, say = dialogue.trim, dialogue.say

---@param item sitor.Delivery
---@param alphabet string
---@return string
local function framed(item, alphabet)
  local heading = { os.date("!%d%H%M UTC", item.created) }
  if item.offers > 0 then
    table.insert(heading, 1, "POSSIBLE DUPLICATE MESSAGE")
  end
  heading[#heading + 1] = item.from and "FROM " .. item.from
  heading[#heading + 1] = item.subject ~= "" and "SUBJECT " .. item.subject:gsub("%s+", " ") or nil
  local body = sitor.air_text(table.concat(heading, "\n") .. "\n\n" .. item.text, alphabet)
  return ("\nZCZC %d\n%s\nNNNN"):format(item.message > 0 and item.message or item.subject:match("^RPT (%d+)") or 0, body)
end

---A delivery leaves the mailbox only when its last block is acknowledged.
---@param s Session
---@param wanted fun(item: sitor.Delivery): boolean
local function hand_out(s, wanted)
  local count = 0
  repeat
    local before = count
    for _, item in ipairs(sitor.mailbox(s.ship.callsign)) do
      if wanted(item) and sitor.offer(item.id) then
        s.link:write(framed(item, s.ship.alphabet))
        if not s.link:flush() then
          return
        end
        sitor.collect(item.id)
        count = count + 1
      end
    end
  until count == before
  say(s, count == 0 and "NO MSG" or "NO MORE MSG")
end

---@param ship sitor.Ship
---@return string
local function waiting(ship)
  local priority, system, other = 0, 0, 0
  for _, item in ipairs(sitor.mailbox(ship.callsign)) do
    if item.system then
      system = system + 1
    elseif item.priority == "urgent" or item.priority == "distress" then
      priority = priority + 1
    else
      other = other + 1
    end
  end
  return priority + system + other == 0 and "NO MSG" or ("%d PRIORITY %d SYSTEM %d OTHER"):format(priority, system, other)
end

---@type table<string, fun(s: Session, argument: string)>
local commands = {}

function commands.MSG(s)
  hand_out(s, function() return true end)
end

function commands.STA(s)
  hand_out(s, function(item) return item.system end)
end

-- Only the reference, which comes last, matters: RPT 1115 1 NETC 398 is RPT 398.
function commands.RPT(s, argument)
  local reference = tonumber(argument:match("(%d+)$") or "0")
  local msg = reference > 0 and reference < 2 ^ 53 and sitor.messages{ id = reference }[1]
  if not msg or not (msg.kind == "ship" and msg.from == s.ship.callsign or msg.kind == "mail" and msg.to == s.ship.callsign
    or msg.kind == "telegram" and (" " .. (msg.to or "") .. " "):find("[^%u%d]" .. s.ship.callsign .. " ")) then
    return say(s, "NO SUCH MSG")
  end
  sitor.send{ to = "mailbox:" .. s.ship.callsign, from = msg.from, subject = trim("RPT " .. reference .. " " .. msg.subject), text = msg.text }
  say(s, "IN YOUR MAILBOX")
end

return { commands = commands, framed = framed, waiting = waiting }
