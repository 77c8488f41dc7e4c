-- Broadcasts the file bulletin.txt on a schedule. It needs files = "FOLDER" in the config.
--
-- Settings: schedule, in UTC.

sitor.at(sitor.settings.schedule or "0 */4 * * *", function()
  local text, why = sitor.files.read("bulletin.txt")
  if text then
    sitor.broadcast{ text = os.date("!QST %d %H%M UTC\n") .. text }
  else
    sitor.warn("no bulletin was sent:", why)
  end
end)
