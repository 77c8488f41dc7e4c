// Package sdktest runs a plugin's hooks in a test, against a stand-in station.
package sdktest

import (
	"context"
	"encoding/json"
	"maps"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"google.golang.org/grpc"

	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
	"github.com/sitorgate/sitorgate/plugins/sdk"
)

// A Station records what a plugin does. It has no radio, archive or mailboxes, and checks no address or schedule.
type Station struct {
	// Hooks calls any hook directly.
	Hooks pluginv1.HooksServer

	t       testing.TB
	records *records
	offers  *pluginv1.LoadReply
	lastID  atomic.Int64
}

type records struct {
	pluginv1.UnimplementedStationServer
	mutex     sync.Mutex
	sent      []*pluginv1.SendRequest
	submitted []*sdk.Message
	logged    []string
	values    map[string][]byte
	notes     map[[2]string][]byte // by ship and name
	timers    []int64
	replies   []string
	written   strings.Builder
}

// Start loads a plugin, with settings given as a JSON object, and runs its start hook.
func Start(t testing.TB, plugin *sdk.Plugin, settings json.RawMessage) *Station {
	t.Helper()
	s := &Station{Hooks: sdk.NewServer(plugin), t: t, records: &records{values: map[string][]byte{}, notes: map[[2]string][]byte{}}}
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	s.must(err)
	server := grpc.NewServer()
	pluginv1.RegisterStationServer(server, s.records)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	if settings == nil {
		settings = json.RawMessage("{}")
	}
	s.offers, err = s.Hooks.Load(t.Context(), &pluginv1.LoadRequest{StationAddress: listener.Addr().String(), Name: "test", Settings: string(settings)})
	if s.must(err); plugin.OnStart != nil {
		_, err = s.Hooks.OnStart(t.Context(), &pluginv1.Empty{})
		s.must(err)
	}
	return s
}

// Stop runs the stop hook. An error fails the test.
func (s *Station) Stop() {
	s.t.Helper()
	s.need(pluginv1.Hook_HOOK_STOP, "OnStop")
	_, err := s.Hooks.OnStop(s.t.Context(), &pluginv1.Empty{})
	s.must(err)
}

func (s *Station) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

// Link runs the link hook with a caller who answers each read with the next of its
// replies, and then hangs up. It returns all that the plugin wrote.
func (s *Station) Link(peer string, replies ...string) string {
	s.t.Helper()
	s.need(pluginv1.Hook_HOOK_LINK, "OnLink")
	s.records.with(func(r *records) {
		r.replies = replies
		r.written.Reset()
	})
	_, err := s.Hooks.OnLink(s.t.Context(), &pluginv1.LinkInfo{Link: 1, Radio: "test", Peer: peer})
	s.must(err)
	return read(s.records, func(r *records) string { return r.written.String() })
}

// FireTimers runs each timer once.
func (s *Station) FireTimers() {
	s.t.Helper()
	for _, id := range read(s.records, func(r *records) []int64 { return r.timers }) {
		_, err := s.Hooks.OnTimer(s.t.Context(), &pluginv1.TimerID{Id: id})
		s.must(err)
	}
}

// Sent returns what the plugin has queued.
func (s *Station) Sent() []*pluginv1.SendRequest {
	return read(s.records, func(r *records) []*pluginv1.SendRequest { return r.sent })
}

// Submitted returns the messages that the plugin has brought in.
func (s *Station) Submitted() []*sdk.Message {
	return read(s.records, func(r *records) []*sdk.Message { return r.submitted })
}

// Logged returns the lines that the plugin has logged.
func (s *Station) Logged() []string {
	return read(s.records, func(r *records) []string { return r.logged })
}

func (r *records) with(change func(*records)) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	change(r)
}

func read[T any](r *records, get func(*records) T) (value T) {
	r.with(func(r *records) { value = get(r) })
	return value
}

func (r *records) Send(_ context.Context, request *pluginv1.SendRequest) (*pluginv1.SendReply, error) {
	r.with(func(r *records) { r.sent = append(r.sent, request) })
	return &pluginv1.SendReply{DeliveryIds: make([]int64, len(request.GetTo()))}, nil
}

// CheckAddress takes any address for that of one addressee.
func (*records) CheckAddress(context.Context, *pluginv1.Name) (*pluginv1.CheckAddressReply, error) {
	return &pluginv1.CheckAddressReply{Addressees: 1}, nil
}

// Cancel finds every delivery still queued, since nothing here delivers.
func (*records) Cancel(context.Context, *pluginv1.RecordID) (*pluginv1.CancelReply, error) {
	return &pluginv1.CancelReply{State: "queued"}, nil
}

func (r *records) Submit(_ context.Context, message *sdk.Message) (*pluginv1.RecordID, error) {
	r.with(func(r *records) { r.submitted = append(r.submitted, message) })
	return &pluginv1.RecordID{}, nil
}

func (r *records) Log(_ context.Context, request *pluginv1.LogRequest) (*pluginv1.Empty, error) {
	r.with(func(r *records) { r.logged = append(r.logged, request.GetText()) })
	return &pluginv1.Empty{}, nil
}

func (r *records) Get(_ context.Context, key *pluginv1.Name) (*pluginv1.KeyedValue, error) {
	return &pluginv1.KeyedValue{Value: read(r, func(r *records) []byte { return r.values[key.GetName()] })}, nil
}

func (r *records) Set(_ context.Context, entry *pluginv1.KeyedValue) (*pluginv1.Empty, error) {
	r.with(func(r *records) {
		if r.values[entry.GetKey()] = entry.GetValue(); len(entry.GetValue()) == 0 {
			delete(r.values, entry.GetKey())
		}
	})
	return &pluginv1.Empty{}, nil
}

func (r *records) Keys(_ context.Context, prefix *pluginv1.Name) (*pluginv1.Names, error) {
	keys := read(r, func(r *records) []string { return slices.Sorted(maps.Keys(r.values)) })
	return &pluginv1.Names{Names: slices.DeleteFunc(keys, func(key string) bool { return !strings.HasPrefix(key, prefix.GetName()) })}, nil
}

func (r *records) GetShipNote(_ context.Context, note *pluginv1.ShipNote) (*pluginv1.ShipNote, error) {
	return &pluginv1.ShipNote{Value: read(r, func(r *records) []byte { return r.notes[[2]string{note.GetShip(), note.GetName()}] })}, nil
}

func (r *records) SetShipNote(_ context.Context, note *pluginv1.ShipNote) (*pluginv1.Empty, error) {
	r.with(func(r *records) { r.notes[[2]string{note.GetShip(), note.GetName()}] = note.GetValue() })
	return &pluginv1.Empty{}, nil
}

func (r *records) SetTimer(_ context.Context, timer *pluginv1.Timer) (*pluginv1.Empty, error) {
	r.with(func(r *records) { r.timers = append(r.timers, timer.GetId()) })
	return &pluginv1.Empty{}, nil
}

// CancelTimer has nothing to do: the SDK has already forgotten the timer.
func (*records) CancelTimer(context.Context, *pluginv1.TimerID) (*pluginv1.Empty, error) {
	return &pluginv1.Empty{}, nil
}

func (r *records) LinkAct(_ context.Context, request *pluginv1.LinkRequest) (*pluginv1.LinkResult, error) {
	result := &pluginv1.LinkResult{Quality: &sdk.Quality{}}
	r.with(func(r *records) {
		r.written.WriteString(request.GetText())
		switch action := request.GetAction(); action {
		case pluginv1.LinkAction_LINK_ACTION_ASK, pluginv1.LinkAction_LINK_ACTION_READ_LINE, pluginv1.LinkAction_LINK_ACTION_WHO_ARE_YOU:
			if action == pluginv1.LinkAction_LINK_ACTION_ASK {
				r.written.WriteString("\n")
				for len(r.replies) > 0 && strings.TrimSpace(r.replies[0]) == "" {
					r.replies = r.replies[1:]
				}
			}
			if len(r.replies) == 0 {
				result.End = pluginv1.LinkEnd_LINK_END_CLOSED
			} else {
				result.Text, r.replies = r.replies[0], r.replies[1:]
			}
		case pluginv1.LinkAction_LINK_ACTION_READ_IN_TURN:
			result.End = pluginv1.LinkEnd_LINK_END_TURN_OVER // each reply is a whole turn
		default:
		}
	})
	return result, nil
}
