-- The priority and the addresses that a ship gives a text.

local by_shape = require("coast.syntax").by_shape
local words = require("coast.dialogue").words

---@type table<string, sitor.Priority> § 10.7
local PRIORITIES = { BCT = "low", STF = "normal", PRI = "urgent", FLA = "distress" }
local PRIORITY_ADVICE = "THE PRIORITIES ARE BCT, STF, PRI, FLA"
-- After a last comma, the next address would be taken for text.
local GOES_ON, ON_ONE_LINE = ",%s*$", "GIVE ALL THE ADDRESSES ON ONE LINE, WITH NO COMMA AT ITS END"
local SHORTEST_ADDRESS = 3 -- letters (§ 2.5.2)
local LONGEST_SERIAL = 4 -- digits

---@param word string
---@return string? priority As a key of PRIORITIES.
local function read_priority(word)
  -- The document prints BCT in Russian letters, whose keys give VST on a Latin teleprinter.
  local by_sound = sitor.air_text(word):gsub("^VST$", "BCT")
  for _, spelling in ipairs{ by_shape(word), by_sound } do
    if PRIORITIES[spelling] then
      return spelling
    end
  end
end

---@param name string
---@return string?
local function from_book(name)
  for short, address in pairs(sitor.settings.addresses or {}) do
    if sitor.air_text(short) == sitor.air_text(name) then
      return address:find(":", 1, true) and address or "mail:" .. address
    end
  end
end

---@param name string A short name, a registered ship, or else a telegraphic address.
---@return string
local function telegram_address(name)
  for _, ship in ipairs(sitor.ships()) do
    if ship.callsign == sitor.air_text(name) then
      return "mailbox:" .. ship.callsign
    end
  end
  return from_book(name) or "telex:" .. name
end

---@param word string It opens a heading, and is neither a priority nor an address.
---@param alone boolean
---@return string
local function fault_of_first(word, alone)
  if #sitor.air_text(word) < SHORTEST_ADDRESS then
    return word .. " IS NO PRIORITY. " .. PRIORITY_ADVICE
  end
  return "NP " .. word .. (alone and "" or ". " .. PRIORITY_ADVICE)
end

---@class Heading
---@field to string[]
---@field priority string As the ship writes it.

---@param line string A priority, perhaps, and addresses.
---@return Heading?, string? fault
local function read_heading(line)
  if line:find(GOES_ON) then
    return nil, ON_ONE_LINE
  end
  local names = words(line)
  local priority = read_priority(names[1] or "")
  -- A direction may have the letters of a priority.
  if priority and #names == 1 and sitor.check_address(telegram_address(names[1])) then
    priority = nil
  end
  if priority then
    table.remove(names, 1)
  end
  if #names == 0 then
    return nil, ("GIVE AN ADDRESS: STS %sNAME+"):format(priority and priority .. " " or "")
  end
  local to, addressees = {}, 0
  for i, name in ipairs(names) do
    to[i] = telegram_address(name)
    local count = sitor.check_address(to[i])
    if not count then
      return nil, i == 1 and not priority and fault_of_first(name, #names == 1) or "NP " .. name
    end
    addressees = addressees + count
  end
  return { to = to, priority = priority or addressees > 1 and "BCT" or "STF" }
end

---@param word string
---@return boolean is_name Of a ship, or in the address book.
local function is_name(word)
  return telegram_address(word) ~= "telex:" .. word
end

---@param text string What follows a ZCZC on its line.
---@return boolean
local function may_have_serial(text)
  for _, word in ipairs(words(text)) do
    if sitor.air_text(word):find("^%a*%d[%d/]*$") and not is_name(word) then
      return true
    end
  end
  return false
end

---@param text string What follows a ZCZC on its line.
---@param callsign string The sender's.
---@return boolean is_serial It is the ship's own call sign or its number for a text, such as 001 or UFG12, and names no addressee.
local function is_serial(text, callsign)
  if text == callsign then
    return true
  end
  local letters, digits = sitor.air_text(text):match("^(%a*)%s*(%d+)$")
  if not digits or #digits > LONGEST_SERIAL or is_name(text) then
    return false
  end
  return letters == "" or letters == callsign or not read_priority(letters) and not sitor.check_address(telegram_address(letters))
end

---@param list string Short names, and addresses as a teleprinter types them.
---@return string[]? to, string? fault
local function read_mail_addresses(list)
  if list:find(GOES_ON) then
    return nil, ON_ONE_LINE
  end
  local to = {}
  for i, name in ipairs(words((list:gsub("%s*%(%s*(%u+)%s*%)%s*", "(%1)")))) do
    to[i] = name:find("%(AT?%)") and "mail:" .. name or from_book(name)
    if not to[i] or not sitor.check_address(to[i]) then
      return nil, "NP " .. name .. ". GIVE A SHORT NAME OR NAME(AT)EXAMPLE.ORG"
    end
  end
  return to
end

return {
  PRIORITIES = PRIORITIES, read_heading = read_heading, read_mail_addresses = read_mail_addresses,
  is_serial = is_serial, may_have_serial = may_have_serial,
}
