-- A small amateur mailbox. Callers leave messages for one another.

local HELP = "S CALL TO SEND, R TO READ, B FOR BYE"

---@param link sitor.Link
---@param from string
---@param to string
local function take(link, from, to)
  link:write_line("TEXT, THEN NNNN")
  local lines = {}
  for line in function() return link:read_line() end do
    if line:match("^%s*NNNN") then
      sitor.send{ to = "mailbox:" .. to, from = from, text = table.concat(lines, "\n") }
      link:write_line("STORED FOR ", to)
      return
    end
    lines[#lines + 1] = line
  end
  -- It was cut off, so it goes to the operator's archive and not to its reader.
  sitor.submit{ from = from, to = to, text = table.concat(lines, "\n"), tags = { "cut-off" } }
end

---@param link sitor.Link
---@param call string
local function give(link, call)
  for _, item in ipairs(sitor.mailbox(call)) do
    link:write_line("FROM ", item.from or "?", os.date("! %d %H%M UTC\n", item.created), item.text)
    -- It leaves the mailbox only when the caller has acknowledged all of it.
    if not link:flush() then
      return
    end
    sitor.collect(item.id)
  end
  link:write_line("NO MORE")
end

sitor.on("link", function(link)
  local call = link.peer or (link:ask("YOUR CALL?") or ""):match("^%w[%w/]*")
  if not call then
    return
  end
  link:write_line(#sitor.mailbox(call), " WAITING. ", HELP)
  while true do
    local command = link:ask("GA")
    if not command or command == "B" then
      link:write_line("73")
      return
    elseif command == "R" then
      give(link, call)
    elseif command:match("^S %w[%w/]*$") then
      take(link, call, command:sub(3))
    else
      link:write_line(HELP)
    end
  end
end)
