-- Mails each NAVTEX message, with a note if it was not received cleanly.
--
-- Settings: to, a mail address or a list of them.

---@type string|string[]
local to = assert(sitor.settings.to, 'say where the mail goes: add settings = { to = "you@example.org" } to this [[script]]')

---@type table<string, string>
local notes = {
  ["incomplete"] = "The end of this message was not received.",
  ["damaged-header"] = "The header of this message was damaged or missed.",
  ["gap"] = "Reception broke off within this message. Text may be missing at an error character, and what follows may belong to another message.",
  ["better-copy"] = "This is a better copy of a message sent before.",
  ["maybe-mtk2"] = "This message may be partly in Russian, so some of its figures may stand for Cyrillic letters.",
}

---@param msg sitor.Message
---@return string
local function body(msg)
  local remarks = {}
  for _, mark in ipairs(msg.marks) do
    remarks[#remarks + 1] = notes[mark]
  end
  if msg.errors > 0 then
    remarks[#remarks + 1] = ("Characters that could not be read: %d."):format(msg.errors)
  end
  if #msg.doubtful_words > 0 then
    remarks[#remarks + 1] = "These words may be wrong: " .. table.concat(msg.doubtful_words, " | ")
  end
  if #remarks == 0 then
    return msg.text
  end
  return msg.text .. "\n\n" .. table.concat(remarks, "\n")
end

sitor.on("message", function(msg)
  if msg.navtex then
    sitor.mail{
      to = to,
      subject = ("NAVTEX %s: %s"):format(msg.navtex.id, msg.navtex.subject_name),
      body = body(msg),
      priority = msg.navtex.subject == "D" and "urgent" or "normal",
    }
  end
end)
