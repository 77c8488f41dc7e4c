---@meta
-- The Sitorgate API, for the Lua Language Server. Keep this file beside your scripts.

---@alias sitor.Priority "low"|"normal"|"urgent"|"distress"
---@alias sitor.LinkEnd "timeout"|"closed"
---@alias sitor.Value nil|boolean|number|string|table

---@class sitor.Navtex
---@field id string As in "EE39". A part that was not received is "*".
---@field station string
---@field subject string
---@field subject_name string
---@field station_name string? If the config or a list of stations gives it.
---@field serial string

---@class sitor.Position
---@field latitude number Degrees north.
---@field longitude number Degrees east.

---@class sitor.Shape
---@field kind "point"|"line"|"area"|"circle"|"corridor"
---@field positions sitor.Position[]
---@field radius number Nautical miles, or 0.
---@field label string? The letter of its item.
---@field doubtful boolean It may be in the wrong place, or have the wrong outline or size.

---@class sitor.WarningReference
---@field series string?
---@field number integer?
---@field year integer?
---@field navtex string? An ID, in place of the others.

---@class sitor.Warning
---@field series string?
---@field number integer?
---@field year integer?
---@field shapes sitor.Shape[]
---@field distance number? Nautical miles to its nearest part, if that and our own position are known.
---@field bearing number? Degrees true.
---@field expires integer? Unix seconds.
---@field cancels sitor.WarningReference[]
---@field doubts string[] Reasons not to rely on the rest.
---@field vital boolean Search and rescue, or a gale warning.

---@class sitor.Message
---@field id integer
---@field received integer Unix seconds.
---@field kind "navtex"|"fec"|"arq"|"mail"|"ship"|"telegram"|"text"|"report"
---@field source string The radio, script or plugin that it came by.
---@field from string?
---@field to string?
---@field subject string May be changed.
---@field text string May be changed.
---@field tags string[] May be changed.
---@field marks string[]
---@field complete boolean
---@field navtex sitor.Navtex?
---@field warning sitor.Warning?
---@field doubtful_words string[] Those with a character that may be wrong.
---@field errors integer
---@field error_rate number From 0 to 1.
---@field snr number dB in 2500 Hz.
---@field frequency? number The radio channel in Hz, if the radio knows it.

---@class sitor.Delivery
---@field id integer
---@field key string The same at every attempt.
---@field to string The address after the colon.
---@field from string?
---@field subject string
---@field text string
---@field priority sitor.Priority
---@field created integer Unix seconds.
---@field attempts integer
---@field message integer The message that caused it, or 0.
---@field number integer What a ship knows it by at every station of a network, or 0.
---@field offers integer How often it has been offered from its mailbox.
---@field system boolean It is a report from the station.
---@field reply_to string[] The mail addresses at which its author wants a reply, if they are not `from`.
---@field attachment_bytes integer The size of the files that exact mail would carry with it.

---@class sitor.Ship
---@field id string
---@field callsign string
---@field name string?
---@field answerback string?
---@field alphabet string
---@field closed boolean

---@class sitor.Call
---@field peer string? An MMSI or letters; nil for a caller with a 4-signal call.
---@field called string
---@field radio string

---@class sitor.Quality
---@field snr integer dB in 2500 Hz.
---@field sent integer Characters acknowledged.
---@field received integer
---@field waiting integer
---@field repeats integer

---@class sitor.LinkRecord: sitor.Call
---@field outgoing boolean
---@field connected boolean
---@field started integer Unix seconds.
---@field seconds number
---@field sent integer
---@field received integer
---@field repeats integer
---@field snr number
---@field outcome string

---@class sitor.LogEntry
---@field time integer Unix seconds.
---@field level "debug"|"info"|"warn"|"error"
---@field text string May be changed.
---@field fields table<string, string> May be changed.
---@field link sitor.LinkRecord? Set on the entry that records a link.

---@class sitor.Link: sitor.Call
---@field outgoing boolean
local link = {}

---Queues text, and returns at once.
---@param ... string|number
---@return true?, sitor.LinkEnd?
function link:write(...) end

---Queues text and a line end.
---@param ... string|number
---@return true?, sitor.LinkEnd?
function link:write_line(...) end

---Waits until all that was written has been acknowledged.
---@return true?, sitor.LinkEnd?
function link:flush() end

---Returns the far end's next line, handing over first if need be.
---@param timeout number? Seconds with no character passing; 60 if absent.
---@param marks string[]? Any of these ends a line too, and stays in it.
---@return string?, sitor.LinkEnd?
function link:read_line(timeout, marks) end

---As read_line, but it hands over only if something has been written since the last time. Otherwise it returns nil and "over".
---@param timeout number?
---@param marks string[]?
---@return string?, sitor.LinkEnd|"over"?
function link:read_in_turn(timeout, marks) end

---@param name "ita2"|"us"|"mtk2"|"aplink"
function link:set_alphabet(name) end

---Connects the link to a line. Returns "" afterwards, or a service code if there was no connection.
---@param line string
---@return string?, sitor.LinkEnd?
function link:join(line) end

---Sends a line, hands over, and returns the answer.
---@param question string
---@param timeout number?
---@return string?, sitor.LinkEnd?
function link:ask(question, timeout) end

---Returns the far end's answer-back.
---@param timeout number?
---@return string?, sitor.LinkEnd?
function link:who_are_you(timeout) end

---Gives the far end the turn, once what was written has gone.
function link:hand_over() end

---Takes the turn now, without waiting for a pause.
function link:break_in() end

---Ends the link once what was written has gone.
function link:hang_up() end

---@return sitor.Quality
function link:quality() end

---@class sitor.Timer
---@field cancel fun()

sitor = {
  ---The settings table of this script's config.
  ---@type table<string, sitor.Value>
  settings = {},
  ---@type { ids: string[], answerback: string }
  station = { ids = {}, answerback = "" },
  store = {},
  json = {
    ---JSON's null, which can stand in a table where nil cannot.
    ---@type userdata
    null = nil,
  },
  files = {},
  url = {},
}

---Adds a handler to a hook. Call it at the top level of the script.
---@param hook "message"
---@param handler fun(msg: sitor.Message): false?
---@overload fun(hook: "link", handler: fun(link: sitor.Link): false?)
---@overload fun(hook: "call", handler: fun(call: sitor.Call): boolean?)
---@overload fun(hook: "route", handler: fun(msg: sitor.Message, to: string[]): string|string[]|false?)
---@overload fun(hook: "log", handler: fun(entry: sitor.LogEntry): false?)
---@overload fun(hook: "start"|"stop", handler: fun())
function sitor.on(hook, handler) end

---Carries deliveries to "scheme:...". An error means "later"; false and a reason, "never".
---@param scheme string
---@param deliver fun(delivery: sitor.Delivery): false?, string?
function sitor.bridge(scheme, deliver) end

---@param seconds number
---@param handler fun()
---@return sitor.Timer
function sitor.after(seconds, handler) end

---@param seconds number
---@param handler fun()
---@return sitor.Timer
function sitor.every(seconds, handler) end

---@param schedule string In UTC: "06:30", or the five fields of cron.
---@param handler fun()
---@return sitor.Timer
function sitor.at(schedule, handler) end

---@param seconds number
function sitor.sleep(seconds) end

---@param ... sitor.Value
function sitor.log(...) end

---@param ... sitor.Value
function sitor.warn(...) end

---@param mail { to: string|string[], subject: string?, body: string?, priority: sitor.Priority? }
---@return integer delivery
function sitor.mail(mail) end

---Sends to address indices, through the [telex] switch.
---@param telegram { to: string|string[], text: string, priority: sitor.Priority? }
---@return integer delivery
function sitor.telegram(telegram) end

---@param broadcast { text: string, to: string?, navtex: string?, alphabet: string?, radio: string?, priority: sitor.Priority? }
---@return integer delivery
function sitor.broadcast(broadcast) end

---Returns how many addressees an address stands for, or nil and why it leads nowhere. It sends nothing.
---@param address string
---@return integer?, string?
function sitor.check_address(address) end

---Takes a delivery out of the queue, if it is still there. Returns the state that it was in, or nil if the store no longer has it.
---@param id integer
---@return "queued"|"delivered"|"failed"|"cancelled"?
function sitor.cancel(id) end

---Queues text for an ARQ call, or calls now and lets talk hold the link.
---@param call { to: string, text: string?, talk: fun(link: sitor.Link)?, failed: fun(why: string)?, radio: string?, priority: sitor.Priority? }
---@return integer? delivery
function sitor.call(call) end

---@param text { to: string|string[], text: string, from: string?, subject: string?, priority: sitor.Priority? }
---@return integer delivery
function sitor.send(text) end

---Stores a message, for the hooks and routes to see. With `alarm`, the console rings for it.
---@param message { text: string, from: string?, to: string?, subject: string?, tags: string[]?, complete: boolean?, alarm: boolean? }
---@return integer message
function sitor.submit(message) end

---@param tuning { frequency: integer?, mode: string?, radio: string? }
---@return true?, string?
function sitor.tune(tuning) end

---Returns stored messages, newest first. With a ship's call sign, `id` is the number by which that ship knows a mail or a telegram.
---@param query { kind: string?, since: integer?, limit: integer?, id: integer?, ship: string? }?
---@return sitor.Message[]
function sitor.messages(query) end

---Returns the messages whose warnings are in force: the nearest 100, in order.
---@return sitor.Message[]
function sitor.warnings() end

---@param name string
---@return sitor.Delivery[]
function sitor.mailbox(name) end

---Notes that a delivery is about to be sent to its reader. Fails if it has left its mailbox.
---@param id integer
---@return true?, string?
function sitor.offer(id) end

---@return sitor.Ship[]
function sitor.ships() end

---@alias sitor.ShipNote "position"|"watch"

---Returns what a ship has reported about itself, or nil.
---@param callsign string
---@param name sitor.ShipNote
---@return table?
function sitor.ship_note(callsign, name) end

---Keeps it where `sitorgate ship show` and every other script find it. Nil removes it.
---@param callsign string
---@param name sitor.ShipNote
---@param value table?
function sitor.set_ship_note(callsign, name, value) end

---Stores and queues a registered ship's text. Returns its reference, or nil and why not.
---@param text { ship: string, to: string|string[]?, text: string, subject: string?, priority: sitor.Priority?, reply_to: integer? }
---@return integer?, string?
function sitor.accept(text) end

---Folds text, wraps it at 69, and breaks up whatever a teleprinter or its operator would act on.
---@param text string
---@param alphabet string?
---@return string
function sitor.air_text(text, alphabet) end

---Takes a delivery out of its mailbox.
---@param id integer
function sitor.collect(id) end

---Takes a delivery out of its mailbox as not delivered. Its sender is told the reason.
---@param id integer
---@param reason string?
function sitor.discard(id, reason) end

---@param text string An MMSI, a selcall, letters or a call sign.
---@return { name: string, signals: string, number: string? }?, string?
function sitor.id(text) end

---@class sitor.Response
---@field status integer
---@field body string
---@field headers table<string, string> By their names, in any case.

---@param request { url: string, method: string?, headers: table<string, string>?, body: string? }
---@return { status: integer, body: string }?, string?
---@overload fun(request: { url: string, method: string?, headers: table<string, string>?, body: string? }): sitor.Response?, string?
function sitor.http(request) end

---@param command { command: string, args: string[]?, input: string? }
---@return { status: integer, output: string }?, string?
function sitor.run(command) end

---@generic T
---@param key string
---@param default T?
---@return T
function sitor.store.get(key, default) end

---@param key string
---@param value sitor.Value nil removes the key.
function sitor.store.set(key, value) end

---@param prefix string?
---@return string[]
function sitor.store.keys(prefix) end

---@param value sitor.Value
---@return string
function sitor.json.encode(value) end

---@param text string
---@param null userdata? With sitor.json.null here, that stands for each null. Otherwise nil does.
---@return sitor.Value, string?
function sitor.json.decode(text, null) end

---Percent-encodes text for a URL's path or query.
---@param text string
---@return string
function sitor.url.escape(text) end

---@param text string
---@return string?, string?
function sitor.url.unescape(text) end

---Returns a query such as "a=1&b=2", in the order of the names.
---@param values table<string, string|number>
---@return string
function sitor.url.query(values) end

---Returns Unix seconds. A time with no zone is in UTC.
---@param text string As in "2026-03-01T06:30:00Z" or "010630 UTC MAR 26".
---@return integer?, string?
function sitor.parse_time(text) end

---Like string.upper, for every alphabet.
---@param text string
---@return string
function sitor.upper(text) end

---Like string.lower, for every alphabet.
---@param text string
---@return string
function sitor.lower(text) end

---@param name string
---@return string?, string?
function sitor.files.read(name) end

---Replaces a file in one step, so that it is never seen or left half written.
---@param name string
---@param text string
---@return true?, string?
function sitor.files.write(name, text) end

---@param name string
---@param text string
---@return true?, string?
function sitor.files.append(name, text) end

---@param folder string?
---@return string[]?, string?
function sitor.files.list(folder) end
