-- Raises an alarm for search and rescue, and for any NAVTEX message that names a sea area.
--
-- Settings: to, a list of addresses; areas, a list of names; command, a program to
-- run with the text as its input, which the config must also list under commands.

---@type string[]
local areas = sitor.settings.areas or {}

---@param msg sitor.Message
---@return boolean
local function alarming(msg)
  for _, area in ipairs(areas) do
    if msg.text:find(sitor.upper(area), 1, true) then
      return true
    end
  end
  return msg.navtex.subject == "D"
end

sitor.on("message", function(msg)
  if msg.navtex and alarming(msg) then
    table.insert(msg.tags, "alarm")
    sitor.send{ to = sitor.settings.to, subject = "ALARM " .. msg.navtex.id, text = msg.text, priority = "urgent" }
    if sitor.settings.command then
      assert(sitor.run{ command = sitor.settings.command, input = msg.text })
    end
  end
end)
