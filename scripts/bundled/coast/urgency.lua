-- Hearing an urgent call in a text that is not obeyed, or that goes nowhere.

local operator = require("coast.operator")
local syntax = require("coast.syntax")
local say = require("coast.dialogue").say

local read_command = syntax.reader_of(operator.URGENT_SUBJECTS)

-- An ordinary telegram may well have a line that starts with one of these.
local ORDINARY_STARTS = { "URGEN", "MEDICAL", "EMERGENCY", "DISTRESS" }

---@param line string
---@return string? subject Of the urgent call that the line is.
local function subject_of(line)
  return operator.URGENT_SUBJECTS[read_command(line) or syntax.has_signal(line) and "URG"]
end

---@param line string
---@return boolean bare The line is an urgent command, and nothing else.
local function is_bare_call(line)
  local command, argument = read_command(line)
  return command ~= nil and argument == ""
end

---@param line string
---@return boolean
local function may_be_ordinary(line)
  for _, start in ipairs(ORDINARY_STARTS) do
    if line:find("^%s*" .. start) then
      return not syntax.has_signal(line)
    end
  end
  return false
end

---@param s Session
---@param text string
---@param ended boolean By NNNN, as a prepared telegram is.
local function search_refused(s, text, ended)
  for line in text:gmatch("[^\n]+") do
    local subject = subject_of(line)
    if subject and not (ended and may_be_ordinary(line)) then
      return operator.pass_on_in_doubt(s, subject, "a refused", text)
    end
  end
  -- One line is also the short form of a call.
  if not text:find("\n") and subject_of(text) then
    say(s, "IN AN EMERGENCY ENTER URG+ OR MED+")
  end
end

---Such a text is private, and may yet be finished, so only a plain call counts.
---@type Watcher
local function search_unfinished(s, text)
  for line in text:gmatch("[^\n]+") do
    if syntax.has_signal(line) or is_bare_call(line) and not may_be_ordinary(line) then
      return operator.pass_on_in_doubt(s, subject_of(line), "an unfinished", text)
    end
  end
end

return { subject_of = subject_of, is_bare_call = is_bare_call, search_refused = search_refused, search_unfinished = search_unfinished }
