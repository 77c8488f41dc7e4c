-- Telegrams and mail from ships.

local addresses = require("coast.addresses")
local archive = require("coast.archive")
local dialogue = require("coast.dialogue")
local may_be_two = require("coast.ends").may_be_two
local operator = require("coast.operator")
local refusals = require("coast.refusals")

local settings = sitor.settings
local trim, say, ask_text, refuse = dialogue.trim, dialogue.say, dialogue.ask_text, refusals.refuse

---@class ShipText
---@field heading string As the ship typed it.
---@field to string|string[]
---@field text string
---@field subject string?
---@field priority string? As the ship writes it.
---@field reply_to integer?

---The ship gets a receipt only once its text is stored.
---@param s Session
---@param given ShipText
---@param place integer? Of the text in a batch.
---@return string answer
local function accept(s, given, place)
  local prefix = place and place .. " " or ""
  if given.text == "" then
    return prefix .. "NOT SENT. NO TEXT"
  end
  if may_be_two(given.text) then
    return prefix .. refusals.keep(s, { heading = given.heading, why = refusals.MAY_BE_TWO }, given.text, true)
  end
  local priority = given.priority or "STF"
  local number, why = sitor.accept{
    ship = s.ship.callsign, to = given.to, subject = given.subject, text = given.text,
    priority = addresses.PRIORITIES[priority], reply_to = given.reply_to,
  }
  if number then
    s.monitor:sent()
    return archive.receipt(number, priority, place)
  end
  return prefix .. refusals.keep(s, { heading = given.heading, why = why:find("no bridge takes") and "NP" or why }, given.text, true)
end

---@type table<string, fun(s: Session, argument: string)>
local commands = {}

function commands.STS(s, argument)
  local typed = "STS " .. argument
  local heading, fault = addresses.read_heading(argument)
  if not heading then
    return refuse(s, typed, fault)
  end
  local text = ask_text(s, typed)
  if text then
    say(s, accept(s, { heading = typed, to = heading.to, text = text, priority = heading.priority }))
  end
end

function commands.EMAIL(s, argument)
  local typed = "EMAIL " .. argument
  local number, others = (argument .. " "):match("^RE%s*(%d+)[%s,]+(.*)$")
  local reply_to = number and tonumber(number, 10)
  local original = reply_to and archive.find_message(s.ship.callsign, reply_to)
  local to, fault = addresses.read_mail_addresses(others or argument)
  if not to then
    return refuse(s, typed, fault)
  elseif reply_to and not (original and original.kind == "mail") then
    return refuse(s, typed, "YOU HAVE NO MAIL " .. number)
  elseif #to == 0 and not reply_to then
    return refuse(s, typed, "GIVE AN ADDRESS: EMAIL NAME(AT)EXAMPLE.ORG+")
  end
  local text = ask_text(s, typed)
  if text then
    local subject, body = text:match("^SUBJECT *: *([^\n]*)(.*)$")
    text = body and trim(body) ~= "" and trim(body) or subject or text
    say(s, accept(s, { heading = typed, to = to, subject = subject, text = text, reply_to = reply_to }))
  end
end

for _, service in ipairs{ "TGM", "TLX", "SVC", "OBS", "AMV" } do
  commands[service] = function(s, argument)
    local typed = trim(service .. " " .. argument)
    local to = settings[service:lower()] or operator.address
    if service == "TLX" and type(to) == "string" and to:sub(-1) == ":" then
      to = to .. argument:gsub("%s", "")
      if not sitor.check_address(to) then
        return refuse(s, typed, argument == "" and "GIVE A NUMBER: TLX 234200+" or "NP " .. argument)
      end
    end
    local text = ask_text(s, typed)
    if text then
      say(s, accept(s, { heading = typed, to = to, subject = typed .. " from " .. s.caller, text = text }))
    end
  end
end

return { commands = commands, accept = accept }
