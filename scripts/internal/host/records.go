package host

import (
	"cmp"
	"log/slog"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
	"github.com/sitorgate/sitorgate/plugins/sdk"
)

// shownTime gives one of the station's times as the script's clock showed it, which only a test can set.
func (h *host) shownTime(seconds int64) lua.LNumber {
	return lua.LNumber(h.supply.Clock().Shown(seconds))
}

// decibels adds zero, since rounding may have left -0.
func decibels(level float64) lua.LNumber { return lua.LNumber(level + 0) }

func (h *host) messageTable(state *lua.LState, m *sdk.Message) *lua.LTable {
	table := record(state, values{
		"id": lua.LNumber(m.GetId()), "received": h.shownTime(m.GetReceived()),
		"kind": lua.LString(m.GetKind()), "source": lua.LString(m.GetSource()),
		"from": optional(m.GetSender()), "to": optional(m.GetTo()),
		"subject": lua.LString(m.GetSubject()), "text": lua.LString(m.GetText()),
		"marks": list(state, m.GetMarks()), "tags": list(state, m.GetTags()), "doubtful_words": list(state, m.GetDoubtfulWords()),
		"errors": lua.LNumber(m.GetErrors()), "error_rate": lua.LNumber(m.GetErrorRate()), "snr": decibels(m.GetSnr()),
		"complete": lua.LBool(!slices.Contains(m.GetMarks(), "incomplete")),
	})
	if hz := m.GetFrequency(); hz != 0 {
		table.RawSetString("frequency", lua.LNumber(hz))
	}
	if n := m.GetNavtex(); n != nil {
		table.RawSetString("navtex", record(state, values{
			"id": lua.LString(n.GetId()), "station": lua.LString(n.GetStation()), "subject": lua.LString(n.GetSubject()),
			"subject_name": lua.LString(n.GetSubjectName()), "serial": lua.LString(n.GetSerial()), "station_name": optional(n.GetStationName()),
		}))
	}
	if w := m.GetWarning(); w != nil {
		table.RawSetString("warning", warningTable(state, w))
	}
	return table
}

func (h *host) deliveryTable(state *lua.LState, d *sdk.Delivery) *lua.LTable {
	return record(state, values{
		"id": lua.LNumber(d.GetId()), "key": lua.LString(d.GetKey()), "to": lua.LString(d.GetTarget()), "from": optional(d.GetSender()),
		"subject": lua.LString(d.GetSubject()), "text": lua.LString(d.GetText()),
		"priority": lua.LString(strings.ToLower(strings.TrimPrefix(d.GetPriority().String(), "PRIORITY_"))),
		"created":  h.shownTime(d.GetCreated()), "attempts": lua.LNumber(d.GetAttempts()),
		"message": lua.LNumber(d.GetMessageId()), "number": lua.LNumber(d.GetNumber()),
		"offers": lua.LNumber(d.GetOffers()), "system": lua.LBool(d.GetSystem()),
		"reply_to": list(state, d.GetReplyTo()), "attachment_bytes": lua.LNumber(d.GetAttachmentBytes()),
	})
}

func (h *host) entryTable(state *lua.LState, entry *sdk.LogEntry) *lua.LTable {
	named := values{}
	for _, field := range entry.GetFields() {
		named[field.GetName()] = lua.LString(field.GetValue())
	}
	table := record(state, values{
		"time": h.shownTime(entry.GetTime()), "level": lua.LString(strings.ToLower(slog.Level(entry.GetLevel()).String())),
		"text": lua.LString(entry.GetText()), "fields": record(state, named),
	})
	if l := entry.GetLink(); l != nil {
		table.RawSetString("link", record(state, values{
			"radio": lua.LString(l.GetRadio()), "peer": optional(l.GetPeer()), "called": lua.LString(l.GetCalled()),
			"outgoing": lua.LBool(l.GetOutgoing()), "connected": lua.LBool(l.GetConnected()),
			"started": h.shownTime(l.GetStarted()), "seconds": lua.LNumber(l.GetSeconds()),
			"sent": lua.LNumber(l.GetSent()), "received": lua.LNumber(l.GetReceived()), "repeats": lua.LNumber(l.GetRepeats()),
			"snr": decibels(l.GetSnr()), "outcome": lua.LString(l.GetOutcome()),
		}))
	}
	return table
}

// readEntry keeps the fields in their order, with any new ones last.
func readEntry(changed fields, entry *sdk.LogEntry) {
	before := entry.GetFields()
	place := func(field *pluginv1.Field) uint {
		return uint(slices.IndexFunc(before, func(old *pluginv1.Field) bool { return old.GetName() == field.GetName() }))
	}
	entry.Text, entry.Fields = changed.text("text"), nil
	names, texts := changed.pairs("fields")
	for i := range names {
		entry.Fields = append(entry.Fields, &pluginv1.Field{Name: names[i], Value: texts[i]})
	}
	slices.SortStableFunc(entry.Fields, func(a, b *pluginv1.Field) int { return cmp.Compare(place(a), place(b)) })
}
