-- Saying and reading text on a link.

local PATIENCE = 120 -- seconds
local LONGEST_TEXT = 10000 -- bytes
local TEXT_ENDS = { "NNNN", "KKKK", "НННН", "КККК" }

---@class Session
---@field link sitor.Link
---@field ship sitor.Ship? Set once the caller has proved to be a registered ship with an open mailbox.
---@field caller string
---@field nameless boolean? The caller has given neither an ID nor an answer-back.
---@field monitor Monitor Hears every line, in case it is an urgent call.
---@field refusal Refusal? Set while the text of a refused command may yet come.
---@field in_urgent_text boolean? The operator has a refused text that has not ended, and is to get the rest of it.
---@field unread string? A command that was met in another's text, and is to be obeyed next.
---@field over boolean?

---@param text string
---@return string
local function trim(text)
  return (text:gsub("^%s+", ""):gsub("%s+$", ""))
end

---@param text string
---@return string[]
local function words(text)
  local all = {}
  for word in text:gmatch("[^%s,]+") do
    all[#all + 1] = word
  end
  return all
end

---@param s Session
---@param text string Anyone's: nothing in it can act on the air.
local function say(s, text)
  s.link:write("\n", sitor.air_text(text, s.ship and s.ship.alphabet))
end

---@param line string
---@return string text, boolean ended By NNNN or KKKK, which is cut off.
local function cut_end(line)
  for _, mark in ipairs(TEXT_ENDS) do
    if trim(line):sub(-#mark) == mark then
      return trim(line):sub(1, -#mark - 1), true
    end
  end
  return line, false
end

---Reads the ship's next line, and keeps the turn if that comes back first.
---@param s Session
---@param patience number Seconds.
---@param marks string[] That end a line too.
---@return string? line, string? ending
local function read_in_turn(s, patience, marks)
  local line, ending = s.link:read_in_turn(patience, marks)
  if line then
    s.monitor:hear(line)
  end
  return line, ending
end

---@param s Session
---@param marks string[] That end a line too.
---@param on_hand_over fun()? Runs if the ship hands over first, and so may be waiting for an answer.
---@return string? line
local function read_line(s, marks, on_hand_over)
  local line, ending = read_in_turn(s, PATIENCE, marks)
  if ending ~= "over" then
    return line
  end
  s.monitor:hand_over()
  if on_hand_over then
    on_hand_over()
  end
  line = s.link:read_line(PATIENCE, marks)
  if line then
    s.monitor:hear(line)
  end
  return line
end

---Gives the prompt, and reads up to NNNN or KKKK. What is cut off is kept and marked, and is returned only as a fragment.
---@param s Session
---@param subject string
---@param on_hand_over fun(so_far: string)?
---@return string? text, string? fragment
local function ask_text(s, subject, on_hand_over)
  say(s, "GA TEXT")
  local lines, size = {}, 0
  while true do
    local line = read_line(s, TEXT_ENDS, on_hand_over and function() on_hand_over(trim(table.concat(lines, "\n"))) end)
    local ended = false
    if line then
      line, ended = cut_end(line)
    end
    lines[#lines + 1], size = line, size + #(line or "") + 1
    local text = trim(table.concat(ended and lines or {}, "\n"))
    if ended then
      return text
    elseif not line or size > LONGEST_TEXT then
      text = trim(table.concat(lines, "\n"))
      if text ~= "" then
        sitor.submit{ from = s.caller, subject = subject, text = text, complete = false }
      end
      say(s, line and ("NOT SENT. THE LIMIT IS %d CHARACTERS"):format(LONGEST_TEXT) or "NOT SENT. NO NNNN")
      s.over = true
      return nil, text
    end
  end
end

return {
  PATIENCE = PATIENCE, LONGEST_TEXT = LONGEST_TEXT, TEXT_ENDS = TEXT_ENDS,
  trim = trim, words = words, say = say, cut_end = cut_end,
  read_in_turn = read_in_turn, read_line = read_line, ask_text = ask_text,
}
