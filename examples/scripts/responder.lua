-- An auto-responder: gives a signal report, and counts each station's calls.
--
-- Settings: call, this station's call sign.

---@type string
local own = sitor.settings.call or sitor.station.answerback

---An RST report: readability from the repeats, strength at 3 dB a point.
---@param quality sitor.Quality
---@return string
local function report(quality)
  local readability = math.max(1, 5 - math.floor(quality.repeats / 4))
  local strength = math.max(1, math.min(9, math.floor((quality.snr + 15) / 3)))
  return ("%d%d9"):format(readability, strength)
end

sitor.on("link", function(link)
  -- A 4-letter call does not say who is calling.
  local call = link.peer or link:ask("QRZ? DE " .. own)
  if not call or call == "" then
    return
  end
  local count = sitor.store.get(call, 0) + 1
  sitor.store.set(call, count)
  local quality = link:quality()
  link:write_line(("%s DE %s UR %s (%d DB) QSO NR %d 73 SK"):format(call, own, report(quality), quality.snr, count))
end)
