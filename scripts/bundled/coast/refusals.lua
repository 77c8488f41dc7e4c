-- Refusing a command, whose text may come all the same from a prepared tape (§ 10.6).

local dialogue = require("coast.dialogue")
local is_serial = require("coast.addresses").is_serial
local syntax = require("coast.syntax")
local trim, say = dialogue.trim, dialogue.say

-- Seconds of silence that show an operator waiting for an answer, since a tape never pauses. A fade is silent too.
local PAUSE, PAUSE_IN_FADE = 10, 40

local UNKNOWN = "UNKNOWN COMMAND"
local MAY_BE_TWO = "IT MAY BE TWO TEXTS, AND IS COUNTED AS ONE"

local COMMAND_OR_TEXT_ENDS = { "+", unpack(dialogue.TEXT_ENDS) }

---@class Refusal
---@field heading string The command, or the addresses.
---@field why string

---@class Kept The text that has followed a refused command.
---@field text string
---@field ended boolean By NNNN, as a tape's is.

---@param s Session
---@param heading string
---@param why string
local function refuse(s, heading, why)
  s.refusal = { heading = trim(heading), why = why }
  say(s, why)
  s.monitor:hear(heading) -- it may have a call for help in place of an address
end

---@param s Session
---@param line string
local function refuse_unknown(s, line)
  say(s, UNKNOWN .. ". ENTER HELP+" .. (syntax.sounds_urgent(line) and ", OR IN AN EMERGENCY URG+ OR MED+" or ""))
  -- A tape goes on after a mistyped command, and its text must not be obeyed. A lone N or + is what is left of an end.
  local word = line:match("%S+")
  local may_start_batch = syntax.is_nearly(word, "ZCZC") or word:find("^[ZC][ZC][ZC]+%d*$")
  if may_start_batch or line:find("[^N+%s].*%+%s*$") then
    s.refusal = { heading = trim(line), why = UNKNOWN }
  end
end

---The ship has spent its air time, so the operator can still see what it wrote.
---@param s Session
---@param refusal Refusal
---@param text string
---@param complete boolean
---@return string answer
local function keep(s, refusal, text, complete)
  if text ~= "" then
    local subject = ("Refused: %s (%s)"):format(refusal.why, refusal.heading)
    sitor.submit{ from = s.caller, subject = subject, text = text, tags = { "refused" }, complete = complete }
  end
  return "NOT SENT. " .. refusal.why
end

---@param s Session
---@param marks string[] That end a line too.
---@return string? line, string? ending
local function read_unless_paused(s, marks)
  local repeats = s.link:quality().repeats
  local line, ending = dialogue.read_in_turn(s, PAUSE, marks)
  if ending == "timeout" and s.link:quality().repeats > repeats then
    return dialogue.read_in_turn(s, PAUSE_IN_FADE, marks)
  end
  return line, ending
end

---Reads on from a first line, and keeps it all as the refused command's text, unless the ship waits after that one line.
---@param s Session
---@param first string
---@return Kept?
local function keep_if_text(s, first)
  local line, ending = first, nil
  local text, ended = "", false
  while line do
    line, ended = dialogue.cut_end(line)
    text = text .. line .. "\n"
    if ended or #text > dialogue.LONGEST_TEXT then
      break
    elseif trim(text) == trim(first) then
      line, ending = read_unless_paused(s, dialogue.TEXT_ENDS)
    else
      line, ending = dialogue.read_in_turn(s, dialogue.PATIENCE, dialogue.TEXT_ENDS)
    end
  end
  if (ending == "over" or ending == "timeout") and trim(text) == trim(first) then
    return nil
  end
  say(s, keep(s, s.refusal, trim(text), ended))
  if s.refusal.why == UNKNOWN then
    s.monitor:suspect()
  end
  if ended then
    s.refusal = nil
  elseif #text > dialogue.LONGEST_TEXT then
    s.over = true
  end
  return { text = trim(text), ended = ended }
end

---Returns the next line. After a refusal it can be a command only if it ends in +, starts a batch, or the ship waits after it.
---@param s Session
---@param read_command fun(line: string): string?, string?
---@return string? line, Kept? kept
local function next_line(s, read_command)
  if s.unread then
    local line = s.unread
    s.unread, s.refusal = nil, nil
    return line
  end
  local line = dialogue.read_line(s, s.refusal and COMMAND_OR_TEXT_ENDS or { "+" })
  if not line or not s.refusal or trim(line) == "" then
    return line
  end
  local command, argument = read_command(line)
  local starts_batch = command == "ZCZC" and (argument == "" or s.ship and is_serial(argument, s.ship.callsign))
  local is_urgent = syntax.inner_call(line) and not line:find(" %+$") or s.refusal.why == UNKNOWN and syntax.has_signal(line)
  local is_certain = starts_batch or is_urgent or command and line:find("%+%s*$")
  local kept = not is_certain and keep_if_text(s, line) or nil
  if kept then
    return line, kept
  elseif command or is_urgent then
    s.refusal = nil
  end
  return line
end

return {
  MAY_BE_TWO = MAY_BE_TWO, refuse = refuse, refuse_unknown = refuse_unknown, keep = keep,
  read_unless_paused = read_unless_paused, next_line = next_line,
}
