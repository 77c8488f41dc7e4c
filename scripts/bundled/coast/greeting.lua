-- Finding out who is on a link.

local dialogue = require("coast.dialogue")
local trim, say = dialogue.trim, dialogue.say
local waiting = require("coast.mailboxes").waiting

---@param text string?
---@return string
local function squeezed(text)
  return (sitor.air_text(text or ""):gsub("[^%w]", ""))
end

---A 7-signal call names the ship, and a registered answer-back must agree. After a
---4-signal call the answer-back is all that there is.
---@param peer string?
---@param answerback string?
---@return sitor.Ship?
local function registered(peer, answerback)
  for _, ship in ipairs(sitor.ships()) do
    local agrees = ship.answerback and squeezed(ship.answerback) == squeezed(answerback)
    if peer == ship.id and (agrees or not ship.answerback) or not peer and agrees then
      return ship
    end
  end
end

---@param link sitor.Link
---@param peer string?
---@return Session
local function greet(link, peer)
  -- First of all, for a ship that starts sending before it is greeted.
  for _, ship in ipairs(sitor.ships()) do
    if ship.id == peer and ship.alphabet ~= "ita2" then
      link:set_alphabet(ship.alphabet)
    end
  end
  link:write("\n", os.date("!%d/%m/%y %H:%M "), sitor.station.answerback)
  local answerback = trim((link:who_are_you(20) or ""):gsub("%s+", " ")):sub(1, 40)
  local ship = registered(peer, answerback)
  local s = { link = link, caller = ship and ship.callsign or peer or answerback ~= "" and answerback or "a stranger" }
  s.nameless = not peer and answerback == ""
  -- A ship's program can follow the alphabet that it is registered with.
  local alphabet = ship and ship.alphabet ~= "ita2" and " (" .. ship.alphabet .. ")" or ""
  say(s, trim(answerback .. " - PSE AS" .. alphabet))
  if not ship then
    sitor.log("the caller is not a registered ship:", s.caller)
    say(s, "PLEASE TYPE OPR+ TO REGISTER WITH OPERATOR")
  elseif ship.closed then
    say(s, "UNABLE TO ACCESS YOUR MAILBOX - ENTER OPR+")
  else
    s.ship = ship
    if not peer and ship.alphabet ~= "ita2" then
      link:set_alphabet(ship.alphabet)
    end
    say(s, waiting(ship))
  end
  return s
end

return { greet = greet }
