-- Urgent calls, texts for the operator, and live lines.

local dialogue = require("coast.dialogue")
local receipt = require("coast.archive").receipt
local refuse = require("coast.refusals").refuse
local has_signal = require("coast.syntax").has_signal
local trim, say, ask_text = dialogue.trim, dialogue.say, dialogue.ask_text

local URGENT_SUBJECTS = { URG = "URGENT", MED = "MEDICAL" }

---@type string|string[]
local operator = sitor.settings.operator or "mailbox:OPERATOR"

---A mistake in the operator's address must not lose the text, or leave the ship with no answer.
---@param s { caller: string }
---@param subject string
---@param text string
---@param priority string
local function tell_operator(s, subject, text, priority)
  local usable = {}
  for _, address in ipairs(type(operator) == "table" and operator or { operator }) do
    local count, why = sitor.check_address(address)
    if not count then
      sitor.warn("the operator's address under [coast] cannot be used, so a text waits in mailbox:OPERATOR:", why)
    end
    table.insert(usable, count and address or "mailbox:OPERATOR")
  end
  sitor.send{ to = usable, from = s.caller, subject = subject .. " from " .. s.caller, text = text, priority = priority }
end

---@param s { caller: string }
---@param subject string
---@param text string
local function alert(s, subject, text)
  sitor.warn(subject, "from", s.caller)
  tell_operator(s, subject, text, "distress")
end

-- In an hour, of one kind of text: from one stranger, and from all of them together.
local MOST_FROM_ONE, MOST_FROM_ALL, HOUR = 5, 20, 3600

---@type { time: integer, caller: string|Session, subject: string }[]
local strangers_texts = {}

---Counts a text, unless it is past the quota. A caller's first of a kind never is.
---@param s Session
---@param subject string
---@return boolean
local function within_quota(s, subject)
  if s.ship then
    return true
  end
  while strangers_texts[1] and math.abs(os.time() - strangers_texts[1].time) > HOUR do
    table.remove(strangers_texts, 1)
  end
  -- Callers who give no name cannot be told apart, so each of their links has a first.
  local caller = s.nameless and s or s.caller
  local own, all = 0, 0
  for _, text in ipairs(strangers_texts) do
    all = all + (text.subject == subject and 1 or 0)
    own = own + (text.subject == subject and text.caller == caller and 1 or 0)
  end
  if own >= MOST_FROM_ONE or own > 0 and all >= MOST_FROM_ALL then
    return false
  end
  table.insert(strangers_texts, { time = os.time(), caller = caller, subject = subject })
  return true
end

---Open to strangers, and under no daily limit.
---@param s Session
---@param subject string
---@param urgent boolean
---@param opening string What followed the command on its line.
local function for_operator(s, subject, urgent, opening)
  -- Alerts are counted by themselves, so that calls which break off do not use up the caller's texts.
  local alerted = urgent and within_quota(s, subject .. " alert")
  local text, fragment, is_whole = "", nil, nil
  opening, is_whole = dialogue.cut_end(opening)
  if alerted then
    alert(s, subject, trim(opening .. (is_whole and "" or "\nA text is on its way.")))
  end
  if not is_whole then
    local told = ""
    if urgent then
      s.monitor:mute()
    end
    text, fragment = ask_text(s, trim(subject .. " " .. opening), function(so_far)
      -- Someone in trouble may never type NNNN.
      if alerted and so_far ~= told and within_quota(s, subject .. " so far") then
        alert(s, subject .. " (so far)", trim(opening .. "\n" .. so_far))
        told = so_far
      end
    end)
  end
  if not text then
    if alerted then
      alert(s, subject .. " (incomplete)", trim(opening .. "\n" .. fragment))
    end
    return
  end
  text = trim(opening .. "\n" .. text)
  if not within_quota(s, subject) then
    sitor.submit{ from = s.caller, subject = subject .. " (past the quota)", text = text, tags = { "refused" } }
    return say(s, "STORED BUT NOT PASSED ON. TOO MANY IN AN HOUR")
  end
  local reference = sitor.submit{ from = s.caller, subject = subject, text = text, alarm = urgent }
  tell_operator(s, subject, text, urgent and "distress" or "normal")
  say(s, receipt(reference, urgent and "FLA" or "STF"))
  s.monitor:sent()
end

---@alias DoubtfulText "a refused"|"an unfinished"|"a sent"

---For a text that may be an urgent call: a false alarm costs less than a call that nobody hears.
---@param s Session
---@param subject string
---@param kind DoubtfulText
---@param text string
---@param is_new boolean It is not more of a text that has already raised the alarm.
local function pass_on_in_doubt(s, subject, kind, text, is_new)
  -- These have quotas of their own, so that false alarms cannot silence a plain call.
  if not within_quota(s, subject .. (is_new and " in doubt" or " in doubt, so far")) then
    return
  end
  subject = ("%s (perhaps, in %s text)"):format(subject, kind)
  sitor.submit{ from = s.caller, subject = subject, text = text, alarm = is_new }
  alert(s, subject, text)
  say(s, "THE OPERATOR HAS IT, IN CASE IT IS URGENT")
end

---@param msg sitor.Message The text of a link that has ended.
---@param subject string
local function pass_on_unread(msg, subject)
  local caller = { caller = msg.from or "an unknown station", nameless = not msg.from }
  for _, ship in ipairs(sitor.ships()) do
    caller.ship = caller.ship or (msg.from == ship.id or msg.from == ship.callsign) and ship or nil
  end
  if within_quota(caller, subject .. " unread") then
    subject = subject .. " (incomplete)"
    sitor.submit{ from = msg.from, subject = subject, text = msg.text, alarm = true }
    alert(caller, subject, msg.text)
  end
end

---@type table<string, fun(s: Session, argument: string, line: string)>
local commands = {}

for command, subject in pairs(URGENT_SUBJECTS) do
  commands[command] = function(s, argument, line)
    -- The operator must be able to tell a MAYDAY from a PAN PAN.
    local is_plain = trim(line):sub(1, #command) == command and not has_signal(line)
    local opening = is_plain and argument or trim((line:gsub("%+%s*$", "")))
    for_operator(s, subject, true, opening)
  end
end

for command, line in pairs{ OPR = "operator:OPR", SUP = "operator:SUP", URD = "operator:URD", CCC = "telex:", DIRTLX = "itelex:" } do
  commands[command] = function(s, argument)
    local refusal = s.link:join(line:sub(-1) == ":" and line .. argument:gsub("%s", "") or line)
    if not refusal or refusal == "" then
      return
    elseif not line:find("^operator:") then
      return refuse(s, command .. " " .. argument, refusal)
    end
    say(s, refusal .. "\nLEAVE A MESSAGE")
    for_operator(s, command, false, argument)
  end
end

return {
  URGENT_SUBJECTS = URGENT_SUBJECTS, commands = commands, address = operator,
  pass_on_in_doubt = pass_on_in_doubt, pass_on_unread = pass_on_unread,
}
