-- The local weather, from a web service.

local weather = {}

---@return string A line for the air.
function weather.report()
  if not sitor.settings.weather then
    return "NO WX HERE"
  end
  local response, why = sitor.http{ url = sitor.settings.weather }
  local now = response and response.status == 200 and sitor.json.decode(response.body)
  if type(now) ~= "table" or type(now.wind) ~= "number" or type(now.sky) ~= "string" then
    sitor.warn("no weather:", why or "an odd answer with status " .. response.status)
    return "NO WX NOW"
  end
  return sitor.air_text(("WIND %.0f KT %s"):format(now.wind, now.sky))
end

return weather
