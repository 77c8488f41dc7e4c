-- Asks each caller's name, and mails the answer.
sitor.on("link", function(link)
  local name = link:ask("HELLO. YOUR NAME?")
  if name then
    sitor.mail{ to = "me@example.org", subject = "A call from " .. name, body = name }
    link:write_line("THANKS ", name, ". 73")
  end
end)
