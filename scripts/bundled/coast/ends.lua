-- Telling that a text has run on into the next, because its end was mistyped or left out.

local addresses = require("coast.addresses")
local syntax = require("coast.syntax")
local trim = require("coast.dialogue").trim

local read_command = syntax.reader_of{
  STS = true, EMAIL = true, TLX = true, TGM = true, SVC = true, OBS = true, AMV = true, OPR = true, POS = true, FREQ = true,
}

-- Three of one of these are no word, though a call sign may end in them.
local END_LETTERS = { "N", "K", "Н", "К" }

---@param text string
---@return string text Less each NNN N, which is how a ship's program sends NNNN as text.
local function without_spelt_ends(text)
  for _, letter in ipairs(END_LETTERS) do
    text = text:gsub(letter:rep(3) .. "%s" .. letter, "")
  end
  return text
end

---@param text string
---@param before string A pattern for what must come before it.
---@param after string Likewise.
---@return boolean
local function has_short_end(text, before, after)
  for _, letter in ipairs(END_LETTERS) do
    if text:find(before .. letter:rep(3) .. after) then
      return true
    end
  end
  return false
end

---@param line string
---@return boolean
local function may_have_ended(line)
  local last_word = line:match("%S*$")
  return line:find("%f[%a]N[N ]*N$") ~= nil or last_word == "MMMM" or syntax.is_nearly(last_word, "NNNN") or has_short_end(line, "", "$")
end

---A signature may well give an EMAIL or a TLX, and a report a POS, so those need more than their form.
---@param line string
---@param after_end boolean An earlier line may have ended the text.
---@return boolean
local function starts_text(line, after_end)
  local command, argument = read_command(line)
  if command == "STS" and addresses.read_heading(argument) then
    return true
  end
  local is_report = (command == "POS" or command == "FREQ" or command == "OBS") and argument ~= ""
  return command ~= nil and (after_end or line:find("%+$") ~= nil and not is_report)
end

---@param text string One that has ended with NNNN.
---@return boolean
local function may_be_two(text)
  local has_inner_start = text:find("ZCZC", 2, true) or text:find("ЗЦЗЦ", 2, true)
  local has_inner_end = has_short_end(without_spelt_ends(text), "%s", "%s+%S")
  if has_inner_start or has_inner_end then
    return true
  end
  local after_end, is_first = false, true
  -- The last line can start no text.
  for line in text:gmatch("([^\n]*)\n") do
    line = trim(line)
    if not is_first and starts_text(line, after_end) then
      return true
    end
    after_end, is_first = after_end or may_have_ended(without_spelt_ends(line)), false
  end
  return false
end

return { may_be_two = may_be_two, may_have_ended = may_have_ended }
