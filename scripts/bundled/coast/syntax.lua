-- Telling a command from other words.

local trim = require("coast.dialogue").trim

-- A byte of a letter, in any alphabet.
local LETTER = "[%a\128-\255]"

-- Someone in trouble may well write the word out, or use the word of the voice procedure.
local FULL_WORDS = {
  URGENT = "URG", URGENCY = "URG", EMERGENCY = "URG", DISTRESS = "URG", MAYDAY = "URG", SOS = "URG", PANPAN = "URG",
  MEDICAL = "MED", MEDICO = "MED", MEDEVAC = "MED", MEDIVAC = "MED",
}

-- What may follow a command with no space, as in STSЛНГЧШМ, QQQFILENAME and TLXSU 121503 (§§ 10.3, 10.5).
local JOINED = { STS = "", CCC = "", QQQ = "", TLX = "^%a+%s*%d", DIRTLX = "^%a+%s*%d" }

---@param line string
---@param word string
---@return string? rest What follows the word, if the line starts with it. Its letters may be spaced, as in T S T.
local function after_word(line, word)
  local spaced = word:gsub(".", "%0%%s*", #word - 1)
  local typed, rest = line:match("^(" .. spaced .. ")(.*)$")
  if not typed then
    return nil
  elseif JOINED[word] and rest:find(JOINED[word]) then
    return rest
  elseif word == "URG" or FULL_WORDS[word] then
    -- These start no name, as MED does, so only a letter makes another word of them. They are often said thrice.
    local runs_on = rest:find("^" .. LETTER) and rest:sub(1, #word) ~= word
    return not runs_on and rest or nil
  end
  local runs_on = rest:find("^[-'.]?" .. LETTER)
  local spelt_on = typed ~= word and (rest .. " "):find("^%s+%a%s")
  return not runs_on and not spelt_on and rest or nil
end

---@param commands table<string, unknown> Only its keys matter.
---@return fun(line: string): string?, string? read_command Gives a line's command and its argument.
local function reader_of(commands)
  ---@type table<string, string>
  local meanings = {}
  for command in pairs(commands) do
    meanings[command] = command
  end
  for word, command in pairs(FULL_WORDS) do
    meanings[word] = command
  end
  return function(line)
    line = trim((trim(line):gsub("%+$", ""):gsub("^ССС", "CCC"):gsub("^ЗЦЗЦ", "ZCZC"):gsub("^МЕД", "MED")))
    line = line:gsub("^PAN[%s,.-]+PAN", "PANPAN"):gsub("^S%.O%.S%.?", "SOS "):gsub("^MAY%-DAY", "MAYDAY")
    local longest, argument = "", nil
    for word in pairs(meanings) do
      local rest = #word > #longest and after_word(line, word)
      if rest then
        longest, argument = word, trim(rest)
      end
    end
    return meanings[longest], argument
  end
end

-- The signals of distress and urgency, which mean nothing else wherever they stand. One XXX alone is a typist's erasure.
local SIGNALS = { "MAYDAY", "%f[%a]SOS%f[%A]", "%f[%a]S[ .-]+O[ .-]+S%f[%A]", "%f[%a]PAN%A*PAN%f[%A]", "%f[%a]XXX XXX%f[%A]" }
local URGENT_PATTERNS = { "URG", "MED", "МЕД", "СРОЧН", "%f[%a]PAN%f[%A]", "%f[%a]XXX%f[%A]" }

---@param line string
---@param patterns string[]
---@return boolean
local function has_any(line, patterns)
  for _, pattern in ipairs(patterns) do
    if line:find(pattern) then
      return true
    end
  end
  return false
end

---@param text string
---@return boolean
local function has_signal(text)
  return has_any(text, SIGNALS)
end

---@param line string
---@return string? command URG or MED, if the line has it, or a word for it, and then its +.
local function inner_call(line)
  -- Not in EAST MED + BLACK SEA, nor in EMERGENCY +47 900.
  for word in line:gsub(" %+%s*$", "+"):gsub("%+%s*%d", " "):gmatch("(%a+)%+") do
    if word == "URG" or word == "MED" or FULL_WORDS[word] then
      return FULL_WORDS[word] or word
    end
  end
end

---@param line string
---@return boolean may_be_urgent For a line that is no command, and has no signal.
local function sounds_urgent(line)
  return has_any(line, URGENT_PATTERNS)
end

---@param word string
---@param mark string
---@return boolean nearly The word is the mark, with one character wrong, left out or added.
local function is_nearly(word, mark)
  for i = 1, #mark + 1 do
    local before, from, after = mark:sub(1, i - 1), mark:sub(i), mark:sub(i + 1)
    if word:find("^" .. before .. ".?" .. after .. "$") or word:find("^" .. before .. "." .. from .. "$") then
      return true
    end
  end
  return false
end

local LOOK_ALIKES = {
  ["А"] = "A", ["В"] = "B", ["Е"] = "E", ["К"] = "K", ["М"] = "M", ["Н"] = "H",
  ["О"] = "O", ["Р"] = "P", ["С"] = "C", ["Т"] = "T", ["У"] = "Y", ["Х"] = "X",
}

---@param text string
---@return string latin With each Russian letter that looks like a Latin one replaced by that.
local function by_shape(text)
  return (text:gsub("\208.", LOOK_ALIKES))
end

return {
  reader_of = reader_of, has_signal = has_signal, inner_call = inner_call, sounds_urgent = sounds_urgent,
  is_nearly = is_nearly, by_shape = by_shape,
}
