-- Telegrams and mail from ships.

local dialogue = require("coast.dialogue")
local operator = require("coast.operator")

local settings = sitor.settings
local trim, words, say = dialogue.trim, dialogue.words, dialogue.say
local read_text, ask_text = dialogue.read_text, dialogue.ask_text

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

---@type table<string, fun(s: Session, argument: string)>
local commands = {}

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
  local number, others = (argument .. " "):match("^RE%s*(%d+)[%s,]+(.*)$")
  local mail = { to = {}, reply_to = tonumber(number or "") }
  for _, name in ipairs(words(((others or argument):gsub("%s*%(%s*(%u+)%s*%)%s*", "(%1)")))) do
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
      local to = settings[service:lower()] or operator.address
      if service == "TLX" and type(to) == "string" and to:sub(-1) == ":" then
        to = to .. argument:gsub("%s", "")
      end
      say(s, (accept(s, { to = to, subject = subject .. " from " .. s.caller, text = text })))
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
    local line = s.link:read_line(dialogue.PATIENCE, { ":::::" })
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
    elseif line == "NNNN" or line == "НННН" or #heading > dialogue.LONGEST_TEXT then
      refuse_unstopped()
    elseif line ~= "ZCZC" and line ~= "ЗЦЗЦ" then
      heading = heading .. " " .. line
    end
  end
  refuse_unstopped()
  say(s, table.concat(answers, "\n"))
end

return { commands = commands }
