-- Urgent calls, texts for the operator, and live lines.

local dialogue = require("coast.dialogue")
local trim, say, ask_text = dialogue.trim, dialogue.say, dialogue.ask_text

---@type string|string[]
local operator = sitor.settings.operator or "mailbox:OPERATOR"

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

---@type table<string, fun(s: Session, argument: string)>
local commands = {}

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

return { commands = commands, alert = alert, address = operator }
