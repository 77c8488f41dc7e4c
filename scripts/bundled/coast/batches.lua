-- Several texts with no prompts between. Each is addresses, a line with a full stop, the text and NNNN.

local addresses = require("coast.addresses")
local dialogue = require("coast.dialogue")
local refusals = require("coast.refusals")
local urgency = require("coast.urgency")
local accept = require("coast.traffic").accept
local trim, say = dialogue.trim, dialogue.say

local BATCH_END = ":::::"
local LINE_ENDS = { BATCH_END, unpack(dialogue.TEXT_ENDS) }

---@class Batch
---@field answers string[] One for each text so far.
---@field heading string? The open text's addresses, once its full stop has come.
---@field lines string[] Of those addresses, and then of the text.
---@field size integer Of the lines, in bytes.
---@field fault string? Why the open text must be refused.
---@field proven boolean? A full stop has come, so the ZCZC was not just the start of a prepared telegram.

---@param batch Batch
---@return string
local function so_far(batch)
  return trim(table.concat(batch.lines, "\n"))
end

---@param batch Batch
---@return string line The last that is not blank.
local function last_line_of(batch)
  for i = #batch.lines, 1, -1 do
    if trim(batch.lines[i]) ~= "" then
      return trim(batch.lines[i])
    end
  end
  return ""
end

---@param s Session
---@param batch Batch
---@param ended boolean By NNNN.
---@return string? answer Nil if no text was open.
local function answer_text(s, batch, ended)
  local text, place = so_far(batch), #batch.answers + 1
  if not batch.heading then
    if text == "" then
      return nil
    end
    sitor.submit{ from = s.caller, subject = "ZCZC", text = text, complete = false }
    urgency.search_refused(s, text, ended)
    return place .. " NOT SENT. NO FULL STOP AFTER THE ADDRESSES"
  end
  local heading, fault = addresses.read_heading(batch.heading)
  fault = batch.fault or not ended and "THE TEXT HAS NO END" or fault
  if not fault then
    return accept(s, { heading = batch.heading, to = heading.to, text = text, priority = heading.priority }, place)
  end
  urgency.search_refused(s, batch.heading .. "\n" .. text, ended and not urgency.is_bare_call(batch.heading))
  return place .. " " .. refusals.keep(s, { heading = batch.heading, why = fault }, text, ended)
end

---@param s Session
---@param batch Batch
---@param ended boolean By NNNN.
local function close_text(s, batch, ended)
  batch.answers[#batch.answers + 1] = answer_text(s, batch, ended)
  batch.heading, batch.lines, batch.size, batch.fault = nil, {}, 0, nil
end

---A ZCZC ends a text that lacks its NNNN, or the next would go to the same addressees.
---@param s Session
---@param batch Batch
---@param rest string What follows the ZCZC on its line.
---@return string addresses
local function start_text(s, batch, rest)
  close_text(s, batch, false)
  if addresses.is_serial(rest, s.ship.callsign) then
    return ""
  elseif addresses.may_have_serial(rest) then
    batch.fault = rest .. " MAY BE A SERIAL NUMBER. GIVE THE ADDRESSES ON A LINE OF THEIR OWN"
  end
  return rest
end

---@param batch Batch
local function take_full_stop(batch)
  if not batch.heading then
    batch.heading, batch.lines, batch.size, batch.proven = (so_far(batch):gsub("%s+", " ")), {}, 0, true
    return
  end
  -- An NNNN may be missing before these addresses. Whichever we guessed, some words might reach the wrong party.
  if addresses.read_heading(last_line_of(batch)) then
    batch.fault = "IT MAY BE TWO TEXTS, AND IS COUNTED AS ONE"
  end
  table.insert(batch.lines, ".")
  batch.size = batch.size + #".\n"
end

---@param s Session
---@param batch Batch
---@param line string
local function take_line(s, batch, line)
  local typed = trim(line)
  if typed == "." then
    return take_full_stop(batch)
  elseif not batch.heading and (typed:find("^N?N?%+?$") and batch.size == 0) then
    return -- what is left of NNNNN or NNNN+
  end
  local rest = typed:match("^ZCZC%s*(.-)%+?$") or typed:match("^ЗЦЗЦ%s*(.-)%+?$")
  local words, ended = dialogue.cut_end(rest and start_text(s, batch, rest) or line)
  table.insert(batch.lines, words)
  batch.size = batch.size + #words + 1
  if ended then
    close_text(s, batch, true)
  elseif batch.size > dialogue.LONGEST_TEXT then
    batch.fault, s.over = ("THE LIMIT IS %d CHARACTERS"):format(dialogue.LONGEST_TEXT), true
  end
end

---@param s Session
---@param marks string[] That end a line too.
---@return string? line, boolean waits The ship has handed over or paused. A tape goes on, and the rest of it must not be obeyed as commands.
local function read_unless_waiting(s, marks)
  local line, ending = refusals.read_unless_paused(s.link, marks)
  return line, ending == "over" or ending == "timeout"
end

---@param s Session
---@param batch Batch
---@return string? line Nil if the ship has stopped, or has broken off the batch.
local function next_line(s, batch)
  local last_line = last_line_of(batch)
  local marks = batch.heading and dialogue.TEXT_ENDS or LINE_ENDS
  local line, waits
  if batch.heading and last_line:find(BATCH_END .. "$") then
    line, waits = read_unless_waiting(s, marks) -- a text may be ruled with colons
    if waits then
      batch.lines = { (so_far(batch):gsub(":+$", "")) }
      close_text(s, batch, false)
    end
  elseif not batch.heading and urgency.is_bare_call(last_line) and not addresses.read_heading(last_line) then
    line, waits = read_unless_waiting(s, marks)
    if waits then
      s.unread, batch.lines = last_line, { so_far(batch):sub(1, -#last_line - 1) }
    end
  elseif not batch.proven and #batch.answers > 0 and last_line == "" then
    line = read_unless_waiting(s, marks)
  else
    line = dialogue.read_line(s, marks, function() urgency.search_unfinished(s, so_far(batch)) end)
  end
  return line
end

---@type table<string, fun(s: Session, argument: string)>
local commands = {}

function commands.ZCZC(s, argument)
  ---@type Batch
  local batch = { answers = {}, lines = {}, size = 0 }
  local line = "ZCZC " .. argument
  while line and (batch.heading or not trim(line):find(BATCH_END .. "$")) do
    take_line(s, batch, line)
    line = not s.over and next_line(s, batch) or nil
  end
  if line then
    take_line(s, batch, (line:gsub(":+%s*$", "")))
  elseif batch.heading then
    s.over = true -- the rest of the text may yet come, and is no command
  end
  close_text(s, batch, false)
  say(s, table.concat(batch.answers, "\n"))
end

return { commands = commands }
