-- Several texts with no prompts between. Each is addresses, a line with a full stop, the text and NNNN.

local addresses = require("coast.addresses")
local dialogue = require("coast.dialogue")
local refusals = require("coast.refusals")
local accept = require("coast.traffic").accept
local trim, say = dialogue.trim, dialogue.say

local BATCH_END = ":::::"

---@class Batch
---@field answers string[] One for each text so far.
---@field heading string What has come of the next text, which is its addresses if a full stop follows.
---@field fault string? Why that text must be refused.

---@param s Session
---@param batch Batch
---@param text string What follows a ZCZC on its line.
---@return string addresses
local function after_start(s, batch, text)
  if addresses.is_serial(text, s.ship.callsign) then
    return ""
  elseif text:find("%d") then
    batch.fault = text .. " MAY BE A SERIAL NUMBER. GIVE THE ADDRESSES ON THE LINE AFTER ZCZC"
  end
  return text
end

---@param s Session
---@param batch Batch
---@return boolean whole False if the text was cut off.
local function take_text(s, batch)
  local typed, place = trim((batch.heading:gsub("%s+", " "))), #batch.answers + 1
  local text = dialogue.read_text(s, "STS " .. typed)
  if not text then
    return false
  end
  local heading, fault = addresses.read_heading(typed)
  if heading and not batch.fault then
    batch.answers[place] = accept(s, { heading = typed, to = heading.to, text = text, priority = heading.priority }, place)
  else
    refusals.search_later(s, { text = typed .. "\n" .. text, ended = true })
    batch.answers[place] = place .. " " .. refusals.keep(s, { heading = typed, why = batch.fault or fault }, text, true)
  end
  batch.heading, batch.fault = "", nil
  return true
end

---@param s Session
---@param batch Batch
---@param ended boolean By NNNN, or by the batch's end.
local function refuse_unstopped(s, batch, ended)
  local text = trim(batch.heading)
  if text ~= "" then
    sitor.submit{ from = s.caller, subject = "ZCZC", text = text, complete = false }
    refusals.search_later(s, { text = text, ended = ended })
    table.insert(batch.answers, #batch.answers + 1 .. " NOT SENT. NO FULL STOP AFTER THE ADDRESSES")
  end
  batch.heading, batch.fault = "", nil
end

---@param s Session
---@param batch Batch
---@param line string
local function add_to_heading(s, batch, line)
  local rest = line:match("^ZCZC%s*(.-)%+?$") or line:match("^ЗЦЗЦ%s*(.-)%+?$")
  local words, ended = dialogue.cut_end(rest and after_start(s, batch, rest) or line)
  batch.heading = batch.heading .. "\n" .. words
  -- Each NNNN ends a text, or every later receipt would name the wrong one.
  if ended or #batch.heading > dialogue.LONGEST_TEXT then
    refuse_unstopped(s, batch, ended)
  end
end

---@type table<string, fun(s: Session, argument: string)>
local commands = {}

function commands.ZCZC(s, argument)
  local batch, closed = { answers = {} }, false
  batch.heading = after_start(s, batch, argument)
  while not closed do
    local line = s.link:read_line(dialogue.PATIENCE, { BATCH_END })
    line = line and trim(line)
    if not line then
      break
    elseif line:sub(-#BATCH_END) == BATCH_END then
      closed = true
      add_to_heading(s, batch, trim((line:gsub(":+$", ""))))
    elseif (line:find("^URG%s*%+?$") or line:find("^MED%s*%+?$")) and not addresses.read_heading(line) then
      s.unread = line
      break
    elseif line ~= "." then
      add_to_heading(s, batch, line)
    elseif not take_text(s, batch) then
      break
    end
  end
  refuse_unstopped(s, batch, closed)
  say(s, table.concat(batch.answers, "\n"))
end

return { commands = commands }
