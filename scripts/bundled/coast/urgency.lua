-- Hearing an urgent call in a line that is not obeyed. A session's monitor is shown every line that the ship sends.

local dialogue = require("coast.dialogue")
local ends = require("coast.ends")
local operator = require("coast.operator")
local syntax = require("coast.syntax")
local trim = dialogue.trim

local read_command = syntax.reader_of(operator.URGENT_SUBJECTS)

-- An ordinary telegram may well have a line that starts with one of these.
local ORDINARY_STARTS = { "URGEN", "MEDICAL", "EMERGENCY", "DISTRESS" }

---@class HeardLine
---@field text string Without the mark that ends a text or a batch.
---@field opens boolean It is the first of a text or of its addresses, or follows a mistyped end.
---@field after_hand_over boolean The ship has been seen to hand over since the text began.

---@param line string
---@return string? subject Of the urgent call that the line may be.
local function subject_of(line)
  return operator.URGENT_SUBJECTS[read_command(line) or syntax.inner_call(line) or syntax.has_signal(line) and "URG"]
end

---@param line string
---@return boolean bare The line is an urgent word, and nothing else.
local function is_bare_call(line)
  local command, argument = read_command(line)
  return command ~= nil and argument == ""
end

---@param line string
---@return boolean
local function starts_ordinarily(line)
  for _, start in ipairs(ORDINARY_STARTS) do
    if line:find("^" .. start) then
      return true
    end
  end
  return false
end

---A text that reaches its addressees is their business, so only what is typed as a call counts.
---@param line HeardLine
---@return boolean
local function counts_when_sent(line)
  local text = line.text
  -- A call sign may come first, as in DE UFGE MAYDAY. After a hand-over, the ship may believe that it has ended its text.
  local opening = line.after_hand_over and text or text:match("^%S+%s+%S+%s+%S+") or text
  if syntax.has_signal(opening) or syntax.inner_call(text) then
    return true
  end
  local is_plain = (is_bare_call(text) or line.after_hand_over) and not starts_ordinarily(text)
  return read_command(text) ~= nil and (is_plain or text:find("%+$") ~= nil or syntax.has_signal(text))
end

---@param line HeardLine
---@return boolean
local function counts_when_unfinished(line)
  return counts_when_sent(line) or syntax.has_signal(line.text)
end

---@param line HeardLine
---@return boolean
local function counts_when_refused(line)
  return counts_when_unfinished(line) or line.opens or is_bare_call(line.text) or not starts_ordinarily(line.text)
end

---@return boolean
local function counts_always()
  return true
end

---@class Monitor
---@field private session Session
---@field private lines HeardLine[] Since the last command or text was dealt with.
---@field private handed_over boolean
---@field private opening boolean The next line is the first of a text or of its addresses.
---@field private ended boolean By NNNN, as a prepared telegram is.
---@field private accepted boolean
---@field private suspected boolean
---@field private subject string? Of the call that these lines may be.
---@field private told string? What the operator has had of them.
---@field private muted boolean These lines are an urgent call's own.
local Monitor = {}
Monitor.__index = Monitor

---Drops the lines so far, which are a command or addresses.
function Monitor:forget()
  self.lines, self.opening, self.subject, self.told = {}, true, nil, nil
  self.handed_over, self.ended, self.accepted, self.suspected, self.muted = false, false, false, false, false
end

---Ignores the text that follows, which goes to the operator anyway.
function Monitor:mute()
  self.muted = true
end

---@param line string
function Monitor:hear(line)
  local text, ended = dialogue.cut_end((trim(line):gsub("%f[:]:::+$", "")))
  text, self.ended = trim(text), self.ended or ended
  if text == "." or text:find("^ZCZC[%s%d]*$") then
    self.opening = true
  elseif not text:find("^N?N?%+?$") and not self.muted then
    table.insert(self.lines, { text = text, opens = self.opening, after_hand_over = self.handed_over })
    self.opening = ends.may_have_ended(text)
  end
end

---@private
---@param counts fun(line: HeardLine): boolean
---@param kind DoubtfulText
function Monitor:pass_on(counts, kind)
  local texts = {}
  for i, line in ipairs(self.lines) do
    texts[i] = line.text
    self.subject = self.subject or counts(line) and subject_of(line.text) or nil
  end
  local text = table.concat(texts, "\n")
  if self.subject and text ~= self.told then
    operator.pass_on_in_doubt(self.session, self.subject, kind, text, self.told == nil)
    self.told = text
  end
end

---The ship has handed over within a text, and may be waiting for an answer.
function Monitor:hand_over()
  self:pass_on(counts_when_unfinished, "an unfinished")
  self.handed_over = #self.lines > 0
end

---The lines so far go nowhere, and more of them may follow.
---@return boolean urgent The operator has them.
function Monitor:pause()
  self:pass_on(counts_always, "an unfinished")
  return self.subject ~= nil
end

---The lines so far are a text that has been accepted.
function Monitor:sent()
  self.accepted = true
end

---The lines so far follow a command that was not understood, and that may have been URG or MED.
function Monitor:suspect()
  self.suspected = true
end

---The lines so far have been dealt with, but for a last one that is to be obeyed next.
function Monitor:settle()
  if self.session.unread then
    table.remove(self.lines)
  end
  if self.accepted then
    self:pass_on(counts_when_sent, "a sent")
  elseif self.ended then
    self:pass_on(self.suspected and counts_always or counts_when_refused, "a refused")
  else
    self:pass_on(counts_always, "an unfinished")
  end
  self:forget()
end

---@param s Session
---@return Monitor
local function new_monitor(s)
  local monitor = setmetatable({ session = s }, Monitor)
  monitor:forget()
  return monitor
end

return { subject_of = subject_of, is_bare_call = is_bare_call, new_monitor = new_monitor }
