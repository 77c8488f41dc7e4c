-- The messages. Each is one stored value, so they outlast a restart.

---@class bbs.Message
---@field number integer
---@field from string
---@field to string A call sign, or ALL for a bulletin.
---@field subject string
---@field text string
---@field time integer Unix seconds.
---@field read boolean?

local SECONDS_IN_DAY = 24 * 60 * 60

local board = {}

---The zeros keep the keys in the order of the numbers.
---@param number integer
---@return string
local function key(number)
  return ("message:%08d"):format(number)
end

---@param message bbs.Message
function board.save(message)
  sitor.store.set(key(message.number), message)
end

---@param message { from: string, to: string, subject: string, text: string }
---@return integer number
function board.post(message)
  message.number, message.time = sitor.store.get("last number", 0) + 1, os.time()
  sitor.store.set("last number", message.number)
  board.save(message)
  return message.number
end

---@param message bbs.Message
function board.remove(message)
  sitor.store.set(key(message.number), nil)
end

---@param wanted fun(message: bbs.Message): boolean
---@return bbs.Message[] The oldest first.
function board.select(wanted)
  local chosen = {}
  for _, name in ipairs(sitor.store.keys("message:")) do
    local message = sitor.store.get(name)
    if message and wanted(message) then
      chosen[#chosen + 1] = message
    end
  end
  return chosen
end

---@param call string
---@return bbs.Message[]
function board.visible(call)
  return board.select(function(message) return message.to == "ALL" or message.to == call or message.from == call end)
end

---@param call string
---@return bbs.Message[]
function board.unread(call)
  return board.select(function(message) return message.to == call and not message.read end)
end

---Removes what is old, but no message that its addressee has yet to read.
---@param days number
---@return integer count
function board.expire(days)
  local old = board.select(function(message)
    return os.time() - message.time > days * SECONDS_IN_DAY and (message.to == "ALL" or message.read == true)
  end)
  for _, message in ipairs(old) do
    board.remove(message)
  end
  return #old
end

return board
