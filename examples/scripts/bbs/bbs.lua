-- An amateur bulletin board, with personal messages, bulletins and a list of stations heard.
--
-- Settings: keep_days, how long a message stays; sysop, an address for messages to SYSOP;
-- weather, a URL that gives JSON such as {"wind": 18, "sky": "rain"}, which needs an http grant.

local board = require("board")
local commands = require("commands")
local users = require("users")

local MOST_MISTAKES = 5

---@param link sitor.Link
---@return string? call
local function ask_call(link)
  for _ = 1, MOST_MISTAKES do
    local answer = link:ask("YOUR CALL?")
    local call = answer and users.call_sign(answer)
    if call or not answer then
      return call
    end
    link:write_line("THAT IS NOT A CALL SIGN")
  end
end

sitor.on("link", function(link)
  local call = ask_call(link)
  if not call then
    return
  end
  local session = { link = link, user = users.sign_in(call) }
  link:write_line("HELLO ", session.user.name or call, ". ", #board.unread(call), " NEW. H FOR HELP")
  local mistakes = 0
  while not session.over and mistakes < MOST_MISTAKES do
    local line = link:ask("GA")
    if not line then
      return
    end
    local word, argument = line:match("^%s*(%S*)%s*(.-)%s*$")
    if commands[word] then
      mistakes = 0
      commands[word](session, argument)
    else
      mistakes = mistakes + 1
      link:write_line("WHAT? H FOR HELP")
    end
  end
end)

sitor.at("03:00", function()
  sitor.log("expired", board.expire(sitor.settings.keep_days or 30))
end)
