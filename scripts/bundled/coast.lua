-- A coast station's dialogue with ships, after section 10 of RD 31.64.22-94.
-- Its settings are the [coast] table of the config.
--
-- To change it, save `sitorgate script show coast` as coast.lua and set script = "coast.lua" there.

local broadcasts = require("coast.broadcasts")
local calling = require("coast.calling")
local dialogue = require("coast.dialogue")
local operator = require("coast.operator")
local refusals = require("coast.refusals")
local syntax = require("coast.syntax")
local traffic = require("coast.traffic")
local urgency = require("coast.urgency")
local greet = require("coast.greeting").greet

local trim, say = dialogue.trim, dialogue.say

---@type table<string, fun(s: Session, argument: string, line: string)>
local commands = {}
for _, job in ipairs{ "mailboxes", "archive", "traffic", "batches", "operator", "information", "reports" } do
  for name, command in pairs(require("coast." .. job).commands) do
    commands[name] = command
  end
end

local for_strangers = { HELP = true, OPR = true, URD = true, URG = true, MED = true, BRK = true }
local take_addresses = { STS = true, EMAIL = true, ZCZC = true }
local take_no_argument = { BRK = true, LIST = true, STA = true, WX = true, NAV = true, TST = true, HELP = true }

function commands.BRK(s)
  s.over = true
end

local read_command = syntax.reader_of(commands)

---@param s Session
---@param line string Not blank.
local function obey(s, line)
  local command, argument = read_command(line)
  if not command and syntax.inner_call(line) then
    command, argument = syntax.inner_call(line), "" -- after stray characters, such as a fifth N
  end
  -- A signal counts wherever it stands, as in UFGE MAYDAY, unless it may be the name that a command needs.
  local takes_name = s.ship and (take_addresses[command] or (command == "CCC" or command == "QQQ") and argument == "SOS")
  if syntax.has_signal(line) and not takes_name and command ~= "MED" then
    command = "URG"
  end
  local lacks_numbers = (command == "MSG" or command == "GET" or command == "DEL") and not argument:find("^[%d%s,]*$")
  local unused = not command and line or (take_no_argument[command] or lacks_numbers) and argument or ""
  if trim(unused) ~= "" or command and not s.ship and not for_strangers[command] and argument ~= "" then
    sitor.submit{ from = s.caller, subject = "Not a command", text = line, tags = { "refused" } }
  end
  if command and (s.ship or for_strangers[command]) then
    commands[command](s, argument, line)
  elseif traffic.commands[command] or command == "ZCZC" then
    refusals.refuse(s, line, "NA. ENTER OPR+")
  elseif command then
    say(s, "NA. ENTER OPR+")
  else
    refusals.refuse_unknown(s, line)
  end
end

---@param s Session
---@param line string Not blank.
---@param kept Kept? The refused text that it starts.
local function take(s, line, kept)
  local last_line = kept and not kept.ended and kept.text:match("[^\n]*$")
  if last_line and urgency.is_bare_call(last_line) then
    s.unread = last_line -- the ship is waiting for GA TEXT
  elseif last_line then
    s.in_urgent_text = s.monitor:pause()
  elseif kept then
    s.in_urgent_text = false
  elseif s.in_urgent_text and not read_command(line) then
    s.monitor:pause()
  else
    s.in_urgent_text = false
    s.monitor:forget()
    obey(s, line)
  end
  if s.unread or not s.in_urgent_text then
    s.monitor:settle()
  end
end

sitor.on("link", function(link)
  local s, prompt, silences = greet(link, link.peer), true, 0
  s.monitor = urgency.new_monitor(s)
  while not s.over and silences < 8 do
    if prompt and not s.unread then
      say(s, "GA")
    end
    local line, kept = refusals.next_line(s, read_command)
    if not line then
      return
    end
    prompt = trim(line) ~= ""
    silences = prompt and 0 or silences + 1
    if prompt then
      take(s, line, kept)
    end
  end
end)

-- What the dialogue has not read comes back as a message, as when the station dies during a link. It may have an urgent call.
sitor.on("message", function(msg)
  if msg.kind ~= "arq" then
    return
  end
  for line in msg.text:gmatch("[^\n]+") do
    local subject = urgency.subject_of(line)
    if subject then
      return operator.pass_on_unread(msg, subject)
    end
  end
end)

sitor.every(sitor.settings.schedule_every or 60, calling.call_ships)
sitor.at(sitor.settings.traffic_list or "0 */2 * * *", broadcasts.send_traffic_list)
