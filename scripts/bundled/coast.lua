-- A coast station's dialogue with ships, after section 10 of RD 31.64.22-94.
-- Its settings are the [coast] table of the config.
--
-- To change it, save `sitorgate script show coast` as coast.lua and set script = "coast.lua" there.

local calling = require("coast.calling")
local dialogue = require("coast.dialogue")
local alert = require("coast.operator").alert
local greet = require("coast.greeting").greet

local trim, say = dialogue.trim, dialogue.say

---@type table<string, fun(s: Session, argument: string)>
local commands = {}
for _, job in ipairs{ "mailboxes", "traffic", "operator", "information", "reports" } do
  for name, command in pairs(require("coast." .. job).commands) do
    commands[name] = command
  end
end

local for_strangers = { HELP = true, OPR = true, URD = true, URG = true, MED = true, BRK = true }
local take_no_argument = { BRK = true, LIST = true, STA = true, WX = true, NAV = true, TST = true, HELP = true, ZCZC = true }

function commands.BRK(s)
  s.over = true
end

---@param line string
---@return string? command, string? argument
local function read_command(line)
  line = trim((trim(line):gsub("%+$", ""):gsub("^ССС", "CCC"):gsub("^ЗЦЗЦ", "ZCZC")))
  local found, argument
  for command in pairs(commands) do
    local rest = line:match("^" .. command:gsub(".", "%0%%s*") .. "(.*)$")
    if rest and (not found or #command > #found) then
      found, argument = command, trim(rest)
    end
  end
  return found, argument
end

sitor.on("link", function(link)
  local s, prompt, silences = greet(link, link.peer), true, 0
  while not s.over and silences < 8 do
    if prompt then
      say(s, "GA")
    end
    local line = link:read_line(dialogue.PATIENCE, { "+" })
    if not line then
      return
    end
    local command, argument = read_command(line)
    prompt = trim(line) ~= ""
    silences = prompt and 0 or silences + 1
    local lacks_numbers = (command == "MSG" or command == "GET" or command == "DEL") and not argument:find("^[%d%s,]*$")
    local unused = not command and line or (take_no_argument[command] or lacks_numbers) and argument or ""
    if trim(unused) ~= "" or command and not s.ship and not for_strangers[command] and argument ~= "" then
      sitor.submit{ from = s.caller, subject = "Not a command", text = line, tags = { "refused" } }
    end
    if command and (s.ship or for_strangers[command]) then
      commands[command](s, argument)
    elseif command then
      say(s, "NA. ENTER OPR+")
    elseif prompt then
      say(s, "UNKNOWN COMMAND. ENTER HELP+")
    end
  end
end)

-- If the station dies during a link, its text comes back as a message. An urgent call in it must still reach the operator.
sitor.on("message", function(msg)
  if msg.kind ~= "arq" or msg.complete then
    return
  end
  for line in msg.text:gmatch("[^\n]+") do
    local subject = ({ URG = "URGENT", MED = "MEDICAL" })[read_command(line) or ""]
    if subject then
      sitor.submit{ from = msg.from, subject = subject .. " (incomplete)", text = msg.text, alarm = true }
      alert({ caller = msg.from or "an unknown station" }, subject .. " (incomplete)", msg.text)
      return
    end
  end
end)

sitor.every(sitor.settings.schedule_every or 60, calling.call_ships)
sitor.at(sitor.settings.traffic_list or "0 */2 * * *", calling.send_traffic_list)
