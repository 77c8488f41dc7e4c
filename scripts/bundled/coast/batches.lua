-- Several texts with no prompts between. Each is addresses, a line with a full stop, the text and NNNN.

local addresses = require("coast.addresses")
local dialogue = require("coast.dialogue")
local refusals = require("coast.refusals")
local syntax = require("coast.syntax")
local urgency = require("coast.urgency")
local accept = require("coast.traffic").accept
local trim, say = dialogue.trim, dialogue.say

local BATCH_END = ":::::"
local LINE_ENDS = { BATCH_END, "+", unpack(dialogue.TEXT_ENDS) }

-- These show that no more addresses follow, even though the batch was not ended.
local read_command = syntax.reader_of{ URG = true, MED = true, OPR = true, BRK = true, MSG = true, STS = true, EMAIL = true, HELP = true }

---@class Batch
---@field answers string[] One for each text so far.
---@field answered integer How many of those the ship has been sent.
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

---@param text string
---@return boolean has_end Of a batch, so that an NNNN may be missing before it. More colons are a rule.
local function has_inner_end(text)
  return text:find("%f[:]" .. BATCH_END .. "%f[^:]%s*%S") ~= nil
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
    return place .. " NOT SENT. NO FULL STOP AFTER THE ADDRESSES"
  end
  local heading, fault = addresses.read_heading(batch.heading)
  fault = batch.fault or not ended and "THE TEXT HAS NO END" or has_inner_end(text) and refusals.MAY_BE_TWO or fault
  if not fault then
    return accept(s, { heading = batch.heading, to = heading.to, text = text, priority = heading.priority }, place)
  end
  return place .. " " .. refusals.keep(s, { heading = batch.heading, why = fault }, text, ended)
end

---@param s Session
---@param batch Batch
---@param ended boolean By NNNN.
local function close_text(s, batch, ended)
  batch.answers[#batch.answers + 1] = answer_text(s, batch, ended)
  batch.heading, batch.lines, batch.size, batch.fault = nil, {}, 0, nil
  s.monitor:settle()
end

---@param s Session
---@param batch Batch
local function send_answers(s, batch)
  say(s, table.concat(batch.answers, "\n", batch.answered + 1))
  batch.answered = #batch.answers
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
  end
  s.monitor:hear(rest) -- it belongs to this text, and was settled with the last
  if addresses.may_have_serial(rest) then
    batch.fault = rest .. " MAY BE A SERIAL NUMBER. GIVE THE ADDRESSES ON A LINE OF THEIR OWN"
  end
  return rest
end

---@param s Session
---@param batch Batch
local function take_full_stop(s, batch)
  if not batch.heading then
    batch.heading, batch.lines, batch.size, batch.proven = (so_far(batch):gsub("%s+", " ")), {}, 0, true
    if addresses.read_heading(batch.heading) then
      s.monitor:forget() -- an address may have the letters of a signal
    end
    return
  end
  -- An NNNN may be missing before these addresses. Whichever we guessed, some words might reach the wrong party.
  if addresses.read_heading(last_line_of(batch)) then
    batch.fault = refusals.MAY_BE_TWO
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
    return take_full_stop(s, batch)
  elseif not batch.heading and typed:find("^N?N?%+?$") and batch.size == 0 then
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
  local line, ending = refusals.read_unless_paused(s, marks)
  return line, ending == "over" or ending == "timeout"
end

---@param batch Batch
---@return boolean
local function is_between_texts(batch)
  return not batch.heading and last_line_of(batch) == ""
end

---A ship that hands over here may have forgotten the batch's end, and be waiting for its receipts.
---@param s Session
---@param batch Batch
local function answer_between_texts(s, batch)
  if is_between_texts(batch) and batch.answered < #batch.answers then
    send_answers(s, batch)
    say(s, "GA NEXT TEXT, OR END WITH FIVE COLONS")
  end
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
    line = dialogue.read_line(s, marks, function() answer_between_texts(s, batch) end)
  end
  if line and is_between_texts(batch) and line:find("%+%s*$") and read_command(line) then
    s.unread = line
    return nil
  end
  return line
end

---@type table<string, fun(s: Session, argument: string)>
local commands = {}

function commands.ZCZC(s, argument)
  ---@type Batch
  local batch = { answers = {}, answered = 0, lines = {}, size = 0 }
  local line = "ZCZC " .. argument
  -- Where addresses belong, a miscounted end can be nothing else.
  while line and (batch.heading or not trim(line):find(":::$")) do
    take_line(s, batch, line)
    line = not s.over and next_line(s, batch) or nil
  end
  if line then
    take_line(s, batch, (line:gsub(":+%s*$", "")))
  elseif batch.heading then
    s.over = true -- the rest of the text may yet come, and is no command
  end
  close_text(s, batch, false)
  send_answers(s, batch)
end

return { commands = commands }
