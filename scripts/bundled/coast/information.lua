-- Bulletins, the test text and help.

local dialogue = require("coast.dialogue")
local trim, say = dialogue.trim, dialogue.say

---@type table<string, fun(s: Session, argument: string)>
local commands = {}

function commands.QQQ(s, name)
  -- The granted folder is the guard; this keeps its hidden files and subfolders out of reach too.
  local text = name:match("^%w[%w%-]*$") and (sitor.files.read(name:lower() .. ".txt") or sitor.files.read(name .. ".TXT"))
  say(s, text and trim(text) or "NO SUCH FILE")
end

function commands.WX(s)
  commands.QQQ(s, "WX")
end

function commands.NAV(s)
  commands.QQQ(s, "NAV")
end

function commands.TST(s)
  say(s, ("RY"):rep(16) .. "\nTHE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 1234567890")
end

function commands.HELP(s)
  say(s, not s.ship and "OPR URD URG MED BRK" or [[
MSG MAIL, LIST, GET NR, DEL NR, STA REPORTS, RPT NR REPEAT, BRK END
EMAIL NAME(AT)HOST, EMAIL RE NR, STS NAME, TGM TLX SVC OBS AMV
URG MED OPR SUP URD CCC DIRTLX, WX NAV QQQFILE TST, POS FREQ
END A COMMAND WITH + AND A TEXT WITH FOUR N]])
end

return { commands = commands }
