package host

import (
	"cmp"
	"context"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/plugins/sdk"
	"github.com/sitorgate/sitorgate/scripts/internal/lua51"
)

func (h *host) mail(state *lua.LState) int {
	fields := checkFields(state, "sitor.mail", "to", "subject", "body", "priority")
	return h.queue(fields, prefixed("mail:", fields.list("to")), fields.text("body"))
}

func (h *host) telegram(state *lua.LState) int {
	fields := checkFields(state, "sitor.telegram", "to", "text", "priority")
	return h.queue(fields, prefixed("telex:", fields.list("to")), fields.text("text"))
}

func (h *host) send(state *lua.LState) int {
	fields := checkFields(state, "sitor.send", "to", "from", "subject", "text", "priority")
	return h.queue(fields, fields.list("to"), fields.text("text"))
}

func (h *host) broadcast(state *lua.LState) int {
	fields := checkFields(state, "sitor.broadcast", "text", "to", "navtex", "alphabet", "radio", "priority")
	address := "fec:" + fields.text("to")
	if id := fields.text("navtex"); id != "" {
		if address = "navtex:" + id; fields.text("to") != "" {
			state.RaiseError("sitor.broadcast: NAVTEX goes to all stations, so leave out to or navtex")
		}
	}
	if alphabet := fields.text("alphabet"); alphabet != "" {
		address += "/" + alphabet
	}
	return h.queue(fields, []string{onRadio(fields, address)}, fields.text("text"))
}

// onRadio refuses an address that would name a radio by itself: it may have come by air.
func onRadio(fields fields, address string) string {
	if strings.Contains(address, "@") {
		fields.state.RaiseError("%s: an ID has no @ in it; to choose a radio, use the field radio", fields.owner)
	}
	return address + "@" + fields.text("radio")
}

// call queues a text for an ARQ call or, given a function, calls now and lets that talk.
func (h *host) call(state *lua.LState) int {
	fields := checkFields(state, "sitor.call", "to", "text", "talk", "failed", "radio", "priority")
	talk, talks := fields.table.RawGetString("talk").(*lua.LFunction)
	if talks == (fields.text("text") != "") {
		state.RaiseError("sitor.call needs either text (to deliver) or talk (a function that holds the conversation), but not both")
	}
	if !talks {
		return h.queue(fields, []string{onRadio(fields, "arq:"+fields.text("to"))}, fields.text("text"))
	}
	failed, _ := fields.table.RawGetString("failed").(*lua.LFunction)
	to, radio := fields.text("to"), fields.text("radio")
	h.vm.wait(state, func(ctx context.Context) error {
		return h.station.Call(ctx, to, radio, func(ctx context.Context, link *sdk.Link, failure error) error {
			return h.vm.run(ctx, func(state *lua.LState) (err error) {
				switch {
				case failure == nil:
					_, err = call(state, talk, h.linkTable(state, link))
				case failed != nil:
					_, err = call(state, failed, lua.LString(failure.Error()))
				default:
					err = failure
				}
				return err
			})
		})
	})
	return 0
}

func prefixed(scheme string, targets []string) []string {
	for i := range targets {
		targets[i] = scheme + targets[i]
	}
	return targets
}

func (f fields) priority() sdk.Priority {
	priority, err := core.ParsePriority(cmp.Or(f.text("priority"), "normal"))
	if err != nil {
		f.state.RaiseError("%s: %s", f.owner, err.Error())
	}
	return sdk.Priority(priority)
}

// queue returns the ID of the first delivery.
func (h *host) queue(fields fields, to []string, text string) int {
	out := sdk.Outgoing{To: to, From: fields.text("from"), Subject: fields.text("subject"), Text: text, Priority: fields.priority()}
	var ids []int64
	h.vm.wait(fields.state, func(ctx context.Context) (err error) {
		ids, err = h.station.Send(ctx, out)
		return err
	})
	return result(fields.state, lua.LNumber(ids[0]))
}

// checkAddress returns a count of addressees, or nil and why there is none.
func (h *host) checkAddress(state *lua.LState) int {
	address := validText(lua51.CheckText(state, 1))
	var addressees int
	return h.vm.try(state, func(ctx context.Context) (err error) {
		addressees, err = h.station.CheckAddress(ctx, address)
		return err
	}, func() lua.LValue { return lua.LNumber(addressees) })
}

func (h *host) cancel(state *lua.LState) int {
	id := int64(lua51.CheckNumber(state, 1))
	was := fetch(h, state, func(ctx context.Context) (string, error) { return h.station.Cancel(ctx, id) })
	return result(state, optional(was))
}

func (h *host) submit(state *lua.LState) int {
	fields := checkFields(state, "sitor.submit", "text", "from", "to", "subject", "tags", "complete", "alarm")
	message := &sdk.Message{
		Sender: fields.text("from"), To: fields.text("to"), Subject: fields.text("subject"), Text: fields.text("text"), Tags: fields.list("tags"),
	}
	if fields.table.RawGetString("complete") == lua.LFalse {
		message.Marks = []string{string(core.Incomplete)}
	}
	if lua.LVAsBool(fields.table.RawGetString("alarm")) {
		message.Marks = append(message.Marks, string(core.Alarm))
	}
	var id int64
	h.vm.wait(state, func(ctx context.Context) (err error) {
		id, err = h.station.Submit(ctx, message)
		return err
	})
	return result(state, lua.LNumber(id))
}
