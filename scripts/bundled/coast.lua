-- A coast station's dialogue with ships, after section 10 of RD 31.64.22-94.
-- Its settings are the [coast] table of the config. It is one file because a script has no require.
--
-- To change it, save `sitorgate script show coast` as coast.lua and set script = "coast.lua" there.

local settings = sitor.settings
---@type string|string[]
local operator = settings.operator or "mailbox:OPERATOR"
local PATIENCE = 120 -- seconds
local LONGEST_TEXT = 10000 -- bytes
local TEXT_ENDS = { "NNNN", "KKKK", "НННН", "КККК" }

---@class Session
---@field link sitor.Link
---@field ship sitor.Ship? Set once the caller has proved to be a registered ship with an open mailbox.
---@field caller string
---@field over boolean?

---------------------------------------------------------------- Text

---@param text string
---@return string
local function trim(text)
  return (text:gsub("^%s+", ""):gsub("%s+$", ""))
end

---@param text string
---@return string[]
local function words(text)
  local all = {}
  for word in text:gmatch("[^%s,]+") do
    all[#all + 1] = word
  end
  return all
end

---@param s Session
---@param text string Anyone's: nothing in it can act on the air.
local function say(s, text)
  s.link:write("\n", sitor.air_text(text, s.ship and s.ship.alphabet))
end

---Reads up to NNNN or KKKK. What is cut off is kept and marked, and not returned.
---@param s Session
---@param subject string
---@return string? text, string? fragment
local function read_text(s, subject)
  local lines, size = {}, 0
  while true do
    local line = s.link:read_line(PATIENCE, TEXT_ENDS)
    local ended = false
    for _, mark in ipairs(line and TEXT_ENDS or {}) do
      if not ended and trim(line):sub(-#mark) == mark then
        line, ended = trim(line):sub(1, -#mark - 1), true
      end
    end
    lines[#lines + 1], size = line, size + #(line or "") + 1
    local text = trim(table.concat(ended and lines or {}, "\n"))
    if ended then
      return text
    elseif not line or size > LONGEST_TEXT then
      text = trim(table.concat(lines, "\n"))
      if text ~= "" then
        sitor.submit{ from = s.caller, subject = subject, text = text, complete = false }
      end
      say(s, line and ("NOT SENT. THE LIMIT IS %d CHARACTERS"):format(LONGEST_TEXT) or "NOT SENT. NO NNNN")
      s.over = true
      return nil, text
    end
  end
end

---@param s Session
---@param subject string
---@return string? text, string? fragment
local function ask_text(s, subject)
  say(s, "GA TEXT")
  return read_text(s, subject)
end

---------------------------------------------------------------- Mailboxes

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

---------------------------------------------------------------- Texts from ships

---@param name string
---@return string?
local function from_book(name)
  for short, address in pairs(settings.addresses or {}) do
    if sitor.air_text(short) == sitor.air_text(name) then
      return address:find(":", 1, true) and address or "mail:" .. address
    end
  end
end

---@param name string A short name, a registered ship, or else a telegraphic address.
---@return string
local function telegram_address(name)
  for _, ship in ipairs(sitor.ships()) do
    if ship.callsign == sitor.air_text(name) then
      return "mailbox:" .. ship.callsign
    end
  end
  return from_book(name) or "telex:" .. name
end

---The ship gets a reference only once its text is stored.
---@param s Session
---@param text { to: string|string[]?, text: string, subject: string?, priority: sitor.Priority?, reply_to: integer? }
---@return string answer, boolean accepted
local function accept(s, text)
  if text.text == "" then
    return "NOT SENT. NO TEXT", false
  end
  text.ship = s.ship.callsign
  local reference, why = sitor.accept(text)
  if reference then
    return ("REF %d %s"):format(reference, os.date("!%d%H%M UTC")), true
  end
  -- The ship has spent its air time, so the operator can still see what it wrote.
  sitor.submit{ from = s.caller, subject = "Refused: " .. why, text = text.text, tags = { "refused" } }
  return "NOT SENT. " .. ((why:find("no bridge takes") and "NP") or why:match("INV ADS: (%S+) is not") and "NP " .. why:match("INV ADS: (%S+)") or why), false
end

---@type table<string, sitor.Priority>
local priorities = { BCT = "low", STF = "normal", PRI = "urgent", FLA = "distress" }

---@param heading string A priority, perhaps, and addresses.
---@return string[] to, sitor.Priority priority
local function read_heading(heading)
  local names = words(heading)
  local priority = names[2] and priorities[(sitor.air_text(names[1]):gsub("^VST$", "BCT"))]
  if priority then
    table.remove(names, 1)
  end
  for i, name in ipairs(names) do
    names[i] = telegram_address(name)
  end
  return names, priority or "normal"
end

---@param s { caller: string }
---@param subject string
---@param text string
local function alert(s, subject, text)
  sitor.warn(subject, "from", s.caller)
  sitor.send{ to = operator, from = s.caller, subject = subject .. " from " .. s.caller, text = text, priority = "distress" }
end

---Open to strangers, and under no daily limit.
---@param s Session
---@param subject string
---@param urgent boolean
---@param opening string What followed the command on its line.
local function for_operator(s, subject, urgent, opening)
  if urgent then
    alert(s, subject, trim(opening .. "\nA text is on its way."))
  end
  local text, fragment = ask_text(s, trim(subject .. " " .. opening))
  if text then
    text = trim(opening .. "\n" .. text)
    local reference = sitor.submit{ from = s.caller, subject = subject, text = text, alarm = urgent }
    sitor.send{ to = operator, from = s.caller, subject = subject .. " from " .. s.caller, text = text, priority = urgent and "distress" or "normal" }
    say(s, ("REF %d %s"):format(reference, os.date("!%d%H%M UTC")))
  elseif urgent then
    alert(s, subject .. " (incomplete)", trim(opening .. "\n" .. fragment))
  end
end

---------------------------------------------------------------- Schedules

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

---------------------------------------------------------------- Commands

---@type table<string, fun(s: Session, argument: string)>
local commands = {}
local for_strangers = { HELP = true, OPR = true, URD = true, URG = true, MED = true, BRK = true }
local take_no_argument = { BRK = true, MSG = true, STA = true, WX = true, NAV = true, TST = true, HELP = true, ZCZC = true }

function commands.BRK(s)
  s.over = true
end

function commands.MSG(s)
  hand_out(s, function() return true end)
end

function commands.STA(s)
  hand_out(s, function(item) return item.system end)
end

function commands.STS(s, argument)
  local to, priority = read_heading(argument)
  if #to == 0 then
    return say(s, "GIVE AN ADDRESS: STS NAME+")
  end
  local text = ask_text(s, "STS " .. argument)
  if text then
    say(s, (accept(s, { to = to, text = text, priority = priority })))
  end
end

function commands.EMAIL(s, argument)
  local mail = { to = {}, reply_to = tonumber(argument:match("^RE%s*(%d+)$") or "") }
  for _, name in ipairs(mail.reply_to and {} or words((argument:gsub("%s*%(%s*(%u+)%s*%)%s*", "(%1)")))) do
    local address = name:find("%(AT?%)") and "mail:" .. name or from_book(name)
    if not address then
      return say(s, "NP " .. name .. ". GIVE A SHORT NAME OR NAME(AT)EXAMPLE.ORG")
    end
    mail.to[#mail.to + 1] = address
  end
  if #mail.to == 0 and not mail.reply_to then
    return say(s, "GIVE AN ADDRESS: EMAIL NAME(AT)EXAMPLE.ORG+")
  end
  local text = ask_text(s, "EMAIL " .. argument)
  if text then
    local subject, body = text:match("^SUBJECT *: *([^\n]*)(.*)$")
    mail.subject, mail.text = subject, body and trim(body) ~= "" and trim(body) or subject or text
    say(s, (accept(s, mail)))
  end
end

for _, service in ipairs{ "TGM", "TLX", "SVC", "OBS", "AMV" } do
  commands[service] = function(s, argument)
    local subject = trim(service .. " " .. argument)
    local text = ask_text(s, subject)
    if text then
      local to = settings[service:lower()] or operator
      if service == "TLX" and type(to) == "string" and to:sub(-1) == ":" then
        to = to .. argument:gsub("%s", "")
      end
      say(s, (accept(s, { to = to, subject = subject .. " from " .. s.caller, text = text })))
    end
  end
end

function commands.URG(s, argument)
  for_operator(s, "URGENT", true, argument)
end

function commands.MED(s, argument)
  for_operator(s, "MEDICAL", true, argument)
end

for command, line in pairs{ OPR = "operator:OPR", SUP = "operator:SUP", URD = "operator:URD", CCC = "telex:", DIRTLX = "itelex:" } do
  commands[command] = function(s, argument)
    local refusal = s.link:join(line:sub(-1) == ":" and line .. argument:gsub("%s", "") or line)
    if refusal and refusal ~= "" then
      say(s, refusal)
      if line:find("^operator:") then
        say(s, "LEAVE A MESSAGE")
        for_operator(s, command, false, argument)
      end
    end
  end
end

-- Several texts with no prompts between: addresses, a line with a full stop, text, NNNN.
function commands.ZCZC(s)
  local answers, heading = {}, ""
  local function refuse_unstopped()
    if trim(heading) ~= "" then
      sitor.submit{ from = s.caller, subject = "ZCZC", text = trim(heading), complete = false }
      answers[#answers + 1], heading = #answers + 1 .. " NOT SENT. NO FULL STOP AFTER THE ADDRESSES", ""
    end
  end
  while true do
    local line = s.link:read_line(PATIENCE, { ":::::" })
    line = line and trim(line)
    if not line or line:sub(-5) == ":::::" then
      break
    elseif line == "." then
      local text = read_text(s, "STS " .. trim(heading))
      if not text then
        break
      end
      local to, priority = read_heading(heading)
      answers[#answers + 1], heading = #answers + 1 .. " " .. accept(s, { to = to, text = text, priority = priority }), ""
    elseif line == "NNNN" or line == "НННН" or #heading > LONGEST_TEXT then
      refuse_unstopped()
    elseif line ~= "ZCZC" and line ~= "ЗЦЗЦ" then
      heading = heading .. " " .. line
    end
  end
  refuse_unstopped()
  say(s, table.concat(answers, "\n"))
end

function commands.QQQ(s, name)
  -- The granted folder is the guard; this keeps its hidden files and subfolders out of reach too.
  local text = name:match("^%w[%w%-]*$") and (sitor.files.read(name:lower() .. ".txt") or sitor.files.read(name .. ".TXT"))
  say(s, text and trim(text) or "NO SUCH FILE")
end

function commands.WX(s)
  commands.QQQ(s, "WX")
end

function commands.NAV(s)
  commands.QQQ(s, "NAV")
end

function commands.TST(s)
  say(s, ("RY"):rep(16) .. "\nTHE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 1234567890")
end

function commands.HELP(s)
  say(s, not s.ship and "OPR URD URG MED BRK" or [[
MSG MAIL, STA REPORTS, RPT NR REPEAT, BRK END
EMAIL NAME(AT)HOST, EMAIL RE NR, STS NAME, TGM TLX SVC OBS AMV
URG MED OPR SUP URD CCC DIRTLX, WX NAV QQQFILE TST, POS FREQ
END A COMMAND WITH + AND A TEXT WITH FOUR N]])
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

function commands.POS(s, argument)
  local text = argument ~= "" and argument or ask_text(s, "POS")
  if not text then
    return
  end
  -- The Cyrillic letters that share a key, or a shape, with N S E W.
  local plain = text:gsub("%s", ""):gsub("Н", "N"):gsub("С", "S"):gsub("Е", "E"):gsub("В", "W")
  local latitude, north, longitude, east = plain:match("^(%d%d[0-5]%d)([NS])(%d%d%d[0-5]%d)([EW])$")
  if not latitude or tonumber(latitude) > 9000 or tonumber(longitude) > 18000 then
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
  end
  say(s, watch and "UR FREQ/MODE OK" or "UR FREQ/MODE NOT OK. " .. fault)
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

---------------------------------------------------------------- A session

---@param text string?
---@return string
local function squeezed(text)
  return (sitor.air_text(text or ""):gsub("[^%w]", ""))
end

---A 7-signal call names the ship, and a registered answer-back must agree. After a
---4-signal call the answer-back is all that there is.
---@param peer string?
---@param answerback string?
---@return sitor.Ship?
local function registered(peer, answerback)
  for _, ship in ipairs(sitor.ships()) do
    local agrees = ship.answerback and squeezed(ship.answerback) == squeezed(answerback)
    if peer == ship.id and (agrees or not ship.answerback) or not peer and agrees then
      return ship
    end
  end
end

---@param link sitor.Link
---@param peer string?
---@return Session
local function greet(link, peer)
  -- First of all, for a ship that starts sending before it is greeted.
  for _, ship in ipairs(sitor.ships()) do
    if ship.id == peer and ship.alphabet ~= "ita2" then
      link:set_alphabet(ship.alphabet)
    end
  end
  link:write("\n", os.date("!%d/%m/%y %H:%M "), sitor.station.answerback)
  local answerback = trim((link:who_are_you(20) or ""):gsub("%s+", " ")):sub(1, 40)
  local ship = registered(peer, answerback)
  local s = { link = link, caller = ship and ship.callsign or peer or answerback ~= "" and answerback or "a stranger" }
  say(s, trim(answerback .. " - PSE AS"))
  if not ship then
    say(s, "PLEASE TYPE OPR+ TO REGISTER WITH OPERATOR")
  elseif ship.closed then
    say(s, "UNABLE TO ACCESS YOUR MAILBOX - ENTER OPR+")
  else
    s.ship = ship
    if not peer and ship.alphabet ~= "ita2" then
      link:set_alphabet(ship.alphabet)
    end
    say(s, waiting(ship))
  end
  return s
end

sitor.on("link", function(link)
  local s, prompt, silences = greet(link, link.peer), true, 0
  while not s.over and silences < 8 do
    if prompt then
      say(s, "GA")
    end
    local line = link:read_line(PATIENCE, { "+" })
    if not line then
      return
    end
    local command, argument = read_command(line)
    prompt = trim(line) ~= ""
    silences = prompt and 0 or silences + 1
    local unused = not command and line or take_no_argument[command] and argument or ""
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

---------------------------------------------------------------- Calling ships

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
        commands.MSG(s)
        not_before[ship.callsign] = link:flush() and 0 or not_before[ship.callsign]
      end
    end }
  end
  for _, item in ipairs(watch.mode ~= "ARQ" and items or {}) do
    if item.offers == 0 then
      local text = ship.callsign .. " DE " .. sitor.station.answerback .. framed(item, ship.alphabet)
      sitor.broadcast{ to = watch.mode == "SELFEC" and ship.id or nil, radio = radio, text = text, priority = item.priority }
      sitor.offer(item.id)
    end
  end
end

sitor.every(settings.schedule_every or 60, function()
  for _, ship in ipairs(sitor.ships()) do
    local watch = sitor.ship_note(ship.callsign, "watch")
    local radio = watch and not ship.closed and watched_radio(watch)
    if radio then
      deliver(ship, watch, radio)
    end
  end
end)

sitor.at(settings.traffic_list or "0 */2 * * *", function()
  local callsigns = {}
  for _, ship in ipairs(sitor.ships()) do
    callsigns[#callsigns + 1] = #sitor.mailbox(ship.callsign) > 0 and ship.callsign or nil
  end
  if #callsigns > 0 then
    table.sort(callsigns)
    sitor.broadcast{ text = sitor.air_text("CQ DE " .. sitor.station.answerback .. "\nTFC LIST " .. table.concat(callsigns, " ")) }
  end
end)
