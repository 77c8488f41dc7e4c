-- What waits for a ship, and the commands that hand it out.

local dialogue = require("coast.dialogue")
local trim, say = dialogue.trim, dialogue.say

local CHARACTERS_IN_MINUTE = 360
local BYTES_IN_MINUTE = 220 -- of exact mail

---@param item sitor.Delivery
---@return integer number By which the ship knows it, or 0.
local function number_of(item)
  return item.number > 0 and item.number or tonumber(item.subject:match("^RPT (%d+)") or "0")
end

---@param item sitor.Delivery
---@param alphabet string
---@return string
local function headed(item, alphabet)
  local heading = { os.date("!%d%H%M UTC", item.created) }
  if item.offers > 0 then
    table.insert(heading, 1, "POSSIBLE DUPLICATE MESSAGE")
  end
  heading[#heading + 1] = item.from and "FROM " .. item.from
  heading[#heading + 1] = item.reply_to[1] and "REPLY TO " .. table.concat(item.reply_to, " ")
  heading[#heading + 1] = item.subject ~= "" and "SUBJECT " .. item.subject:gsub("%s+", " ") or nil
  return sitor.air_text(table.concat(heading, "\n") .. "\n\n" .. item.text, alphabet)
end

---@param item sitor.Delivery
---@param alphabet string
---@return string
local function framed(item, alphabet)
  return ("\nZCZC %d\n%s\nNNNN"):format(number_of(item), headed(item, alphabet))
end

---Its sender is told if some of a text was in a script that a teleprinter cannot print.
---@param item sitor.Delivery
---@param sent string
local function settle(item, sent)
  local script = sent:upper():match("CHARACTERS%sIN%s(%S+)%sSCRIPT%sNOT%sSENT")
  if script and not item.text:upper():find("SCRIPT%sNOT%sSENT") then
    sitor.discard(item.id, "the ship got all but the words in " .. script .. " script, which it cannot print: write them in Latin letters")
  else
    sitor.collect(item.id)
  end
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
        local text = framed(item, s.ship.alphabet)
        s.link:write(text)
        if not s.link:flush() then
          return
        end
        settle(item, text)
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

---Tells the ship of any number that nothing waits under.
---@param s Session
---@param argument string?
---@return table<integer, boolean>? numbers Nil unless the argument is a list of them.
local function chosen(s, argument)
  if not (argument or ""):find("^%d[%d%s,]*$") then
    return nil
  end
  local present, numbers = {}, {}
  for _, item in ipairs(sitor.mailbox(s.ship.callsign)) do
    present[number_of(item)] = true
  end
  for _, word in ipairs(dialogue.words(argument)) do
    numbers[tonumber(word)] = true
    if not present[tonumber(word)] then
      say(s, "NO SUCH MSG " .. word)
    end
  end
  return numbers
end

function commands.GET(s, argument)
  local numbers = chosen(s, argument)
  if not numbers then
    return say(s, "NO SUCH MSG. GIVE NUMBERS FROM LIST: GET 12 15+")
  end
  hand_out(s, function(item) return numbers[number_of(item)] end)
end

function commands.MSG(s, argument)
  if (argument or ""):find("^%d") then
    return commands.GET(s, argument)
  end
  hand_out(s, function() return true end)
end

function commands.LIST(s)
  local lines = {}
  for _, item in ipairs(sitor.mailbox(s.ship.callsign)) do
    local characters = select(2, framed(item, s.ship.alphabet):gsub("[^\128-\191]", ""))
    local about = item.system and "REPORT" or trim((item.from or "") .. " " .. item.subject:gsub("%s+", " "))
    local minutes = math.ceil(characters / CHARACTERS_IN_MINUTE)
    local with_files = item.attachment_bytes > 0 and (" (%d WITH FILES)"):format(minutes + math.ceil(item.attachment_bytes / BYTES_IN_MINUTE)) or ""
    local line = sitor.air_text(("%d %d MIN%s %s"):format(number_of(item), minutes, with_files, about), s.ship.alphabet)
    lines[#lines + 1] = line:gsub("\n.*", "...")
  end
  say(s, #lines > 0 and table.concat(lines, "\n") or "NO MSG")
end

-- Nothing goes by number 0, which every text from a script has.
function commands.DEL(s, argument)
  local numbers = chosen(s, argument)
  if not numbers or numbers[0] then
    return say(s, "NO SUCH MSG. GIVE NUMBERS ABOVE 0 FROM LIST: DEL 12 15+")
  end
  for _, item in ipairs(sitor.mailbox(s.ship.callsign)) do
    if numbers[number_of(item)] then
      sitor.discard(item.id, "the ship deleted it unread")
      say(s, number_of(item) .. " DELETED")
    end
  end
end

function commands.STA(s)
  hand_out(s, function(item) return item.system end)
end

return { commands = commands, headed = headed, number_of = number_of, waiting = waiting }
