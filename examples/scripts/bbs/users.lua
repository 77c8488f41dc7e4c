-- Who has called, and when.

---@class bbs.User
---@field call string
---@field name string?
---@field heard integer Unix seconds.

local users = {}

---Returns the call sign in a text, without a suffix such as /P.
---@param text string
---@return string?
function users.call_sign(text)
  return text:match("^%s*(%w%w?%w?%d%u%u?%u?%u?)%f[%W]")
end

---@param user bbs.User
function users.save(user)
  sitor.store.set("user:" .. user.call, user)
end

---@param call string
---@return bbs.User
function users.sign_in(call)
  local user = sitor.store.get("user:" .. call, { call = call })
  user.heard = os.time()
  users.save(user)
  return user
end

---@return bbs.User[] The latest first.
function users.heard()
  local all = {}
  for i, key in ipairs(sitor.store.keys("user:")) do
    all[i] = sitor.store.get(key)
  end
  table.sort(all, function(a, b) return a.heard > b.heard end)
  return all
end

return users
