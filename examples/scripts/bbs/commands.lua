-- What a caller can ask for, by the first word of a line.

local board = require("board")
local users = require("users")
local weather = require("weather")

---@class bbs.Session
---@field link sitor.Link
---@field user bbs.User
---@field over boolean?

local LONGEST_TEXT = 4000
local LONGEST_NAME = 20
local MOST_LISTED = 10

---@type table<string, fun(session: bbs.Session, argument: string)>
local commands = {}

---@param message bbs.Message
---@return string
local function heading(message)
  return ("%d %s %s TO %s: %s"):format(message.number, os.date("!%d %b", message.time), message.from, message.to, message.subject)
end

---@param session bbs.Session
---@param argument string
---@return bbs.Message?
local function find(session, argument)
  for _, message in ipairs(board.visible(session.user.call)) do
    if message.number == tonumber(argument) then
      return message
    end
  end
  session.link:write_line("NO SUCH MESSAGE")
end

---@param link sitor.Link
---@return string text, boolean whole
local function read_text(link)
  local text = ""
  while #text <= LONGEST_TEXT do
    local line = link:read_line(nil, { "NNNN" })
    if not line then
      break
    end
    local last = line:match("^(.*)NNNN%s*$")
    text = text .. (last or line .. "\n")
    if last then
      return text:match("^%s*(.-)%s*$"), true
    end
  end
  return text, false
end

function commands.S(session, argument)
  local link, from = session.link, session.user.call
  local to = (argument == "ALL" or argument == "SYSOP") and argument or users.call_sign(argument)
  if not to then
    return link:write_line("S CALL, S ALL OR S SYSOP")
  end
  local subject = link:ask("SUBJECT?")
  if not subject then
    return
  end
  link:write_line("TEXT, THEN FOUR N")
  local text, whole = read_text(link)
  if not whole then
    -- The operator can still see it in the archive, but no reader takes a part for the whole.
    sitor.submit{ from = from, to = to, subject = subject, text = text, complete = false }
    link:write_line("NOT STORED. IT WAS CUT OFF OR TOO LONG")
    session.over = true
  elseif to == "SYSOP" then
    sitor.send{ to = sitor.settings.sysop or "mailbox:SYSOP", from = from, subject = subject, text = text }
    link:write_line("SENT TO THE SYSOP")
  else
    link:write_line("STORED AS ", board.post{ from = from, to = to, subject = subject, text = text })
  end
end

function commands.L(session)
  local visible = board.visible(session.user.call)
  for i = #visible, math.max(#visible - MOST_LISTED + 1, 1), -1 do
    session.link:write_line(sitor.air_text(heading(visible[i])))
  end
  session.link:write_line(#visible, " IN ALL")
end

function commands.R(session, argument)
  local call = session.user.call
  local messages = argument == "" and board.unread(call) or { find(session, argument) }
  for _, message in ipairs(messages) do
    session.link:write_line(sitor.air_text(heading(message) .. "\n" .. message.text))
    -- It counts as read only once the caller has acknowledged all of it.
    if session.link:flush() and message.to == call then
      message.read = true
      board.save(message)
    end
  end
  if argument == "" then
    session.link:write_line("NO MORE NEW")
  end
end

function commands.K(session, argument)
  local message, call = find(session, argument), session.user.call
  if message and (message.from == call or message.to == call) then
    board.remove(message)
    session.link:write_line("KILLED ", message.number)
  elseif message then
    session.link:write_line("NOT YOURS")
  end
end

function commands.N(session, argument)
  session.user.name = argument ~= "" and argument:sub(1, LONGEST_NAME) or nil
  users.save(session.user)
  session.link:write_line("HELLO ", session.user.name or session.user.call)
end

function commands.J(session)
  local heard = users.heard()
  for i = 1, math.min(#heard, MOST_LISTED) do
    session.link:write_line(heard[i].call, os.date("! %d %b %H%M UTC", heard[i].heard))
  end
end

function commands.WX(session)
  session.link:write_line(weather.report())
end

function commands.H(session)
  session.link:write_line("L LIST, R READ NEW, R NR, K NR KILL, S CALL, S ALL, S SYSOP")
  session.link:write_line("N NAME, J HEARD, WX WEATHER, B BYE")
end

function commands.B(session)
  session.link:write_line("73 ", session.user.name or session.user.call)
  session.over = true
end

return commands
