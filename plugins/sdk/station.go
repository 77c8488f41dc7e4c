package sdk

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"
	"time"

	"google.golang.org/protobuf/proto"

	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// A Station is the plugin's way to act. It is safe for use by several goroutines.
type Station struct {
	toldOfSetting sync.Once
	client        pluginv1.StationClient
	load          *pluginv1.LoadRequest
	timers        registry[func(context.Context) error]
	dialled       registry[Talk]
}

// Priority orders the station's queue.
type Priority = pluginv1.Priority

// The priorities.
const (
	Low      = pluginv1.Priority_PRIORITY_LOW
	Normal   = pluginv1.Priority_PRIORITY_NORMAL
	Urgent   = pluginv1.Priority_PRIORITY_URGENT
	Distress = pluginv1.Priority_PRIORITY_DISTRESS
)

// Outgoing is a text to be delivered.
type Outgoing struct {
	To       []string // as in "mail:skipper@example.org"
	From     string   // shown to the reader of a mailbox
	Subject  string
	Text     string
	Priority Priority
}

// Name returns what the station's log calls this plugin.
func (s *Station) Name() string { return s.load.GetName() }

// IDs returns the calls that are the station's.
func (s *Station) IDs() []string { return s.load.GetIds() }

// Answerback returns the station's answer-back.
func (s *Station) Answerback() string { return s.load.GetAnswerback() }

// Program returns what the station gives its own Lua host to run.
func (s *Station) Program() []byte { return s.load.GetProgram() }

// Settings decodes the plugin's settings table into a struct, as encoding/json does.
// A setting that the struct has no field for is most likely misspelt, so the log is told of it, once.
func Settings[T any](s *Station) (settings T, err error) {
	if err = json.Unmarshal([]byte(s.load.GetSettings()), &settings); err != nil {
		err = fmt.Errorf("the settings in the config file do not fit what the plugin expects: %w", err)
		return settings, err
	}
	strict := json.NewDecoder(strings.NewReader(s.load.GetSettings()))
	strict.DisallowUnknownFields()
	if unknown := strict.Decode(new(T)); unknown != nil {
		s.toldOfSetting.Do(func() {
			fmt.Fprintln(os.Stderr, "a setting in the config file may be misspelt:", strings.TrimPrefix(unknown.Error(), "json: "))
		})
	}
	return settings, nil
}

// Send queues a text, and returns one delivery ID for each address once they are
// on the disk. Given the ctx of a message hook, a route hook, a bridge or a
// timer that one of those set with After, it does not queue the same text again when that runs again.
func (s *Station) Send(ctx context.Context, out Outgoing) ([]int64, error) {
	cause := causeOf(ctx)
	reply, err := s.client.Send(ctx, &pluginv1.SendRequest{
		To: out.To, Sender: out.From, Subject: out.Subject, Text: out.Text, Priority: out.Priority, Cause: cause.message, Step: cause.stepToSend(out),
	})
	return reply.GetDeliveryIds(), err
}

// CheckAddress returns how many addressees an address stands for, or why it leads nowhere. It sends nothing.
func (s *Station) CheckAddress(ctx context.Context, address string) (addressees int, _ error) {
	reply, err := s.client.CheckAddress(ctx, &pluginv1.Name{Name: address})
	return int(reply.GetAddressees()), err
}

// Cancel takes a delivery out of the queue, if it is still there. It returns the state that it was in:
// "queued", "delivered", "failed" or "cancelled", or "" if the store no longer has it.
func (s *Station) Cancel(ctx context.Context, deliveryID int64) (state string, _ error) {
	reply, err := s.client.Cancel(ctx, &pluginv1.RecordID{Id: deliveryID})
	return reply.GetState(), err
}

// Mail queues a mail.
func (s *Station) Mail(ctx context.Context, to, subject, body string) error {
	_, err := s.Send(ctx, Outgoing{To: []string{"mail:" + to}, Subject: subject, Text: body})
	return err
}

// Submit brings a message in, for the hooks and routes to see, and returns its ID
// once it is on the disk. Only its Sender, To, Subject, Text, Tags and the marks
// "incomplete" and "alarm" count. Like Send, it stores nothing twice when a hook runs again.
func (s *Station) Submit(ctx context.Context, message *Message) (int64, error) {
	cause := causeOf(ctx)
	if cause.message == pluginv1.CausedByLog {
		return 0, errors.New("a log hook cannot submit a message: the message would be logged, which would run the hook again without end")
	}
	request := new(Message)
	proto.Merge(request, message)
	request.Cause, request.Step = cause.message, cause.stepToStore(message.GetSender(), message.GetTo(), message.GetSubject(), message.GetText())
	reply, err := s.client.Submit(ctx, request)
	return reply.GetId(), err
}

// Log adds a line to the station's log.
func (s *Station) Log(ctx context.Context, level slog.Level, text string) error {
	_, err := s.client.Log(ctx, &pluginv1.LogRequest{Level: pluginv1.Level(level), Text: text, Cause: causeOf(ctx).message})
	return err
}

// A Query chooses stored messages.
type Query struct {
	ID    int64 // if set, only that message
	Kind  string
	Since time.Time
	Limit int // at most 100; 10 if zero
	// Ship is a call sign. With it, ID is the number by which that ship knows a message, which any station of a network may hold.
	Ship string
}

// Messages returns stored messages, newest first.
func (s *Station) Messages(ctx context.Context, query Query) ([]*Message, error) {
	reply, err := s.client.Messages(ctx, &pluginv1.MessageQuery{
		Id: query.ID, Ship: query.Ship, Kind: query.Kind, Since: query.Since.Unix(), Limit: int32(query.Limit),
	})
	return reply.GetMessages(), err
}

// Warnings returns the messages whose warnings are in force: the nearest 100, in order.
func (s *Station) Warnings(ctx context.Context) ([]*Message, error) {
	reply, err := s.client.Messages(ctx, &pluginv1.MessageQuery{InForce: true})
	return reply.GetMessages(), err
}

// Mailbox returns what waits at the address "mailbox:" + name, most urgent first.
func (s *Station) Mailbox(ctx context.Context, name string) ([]*Delivery, error) {
	reply, err := s.client.Mailbox(ctx, &pluginv1.Name{Name: name})
	return reply.GetDeliveries(), err
}

// Offer notes that a delivery is about to be sent to its reader, so that it is known
// for a possible duplicate if it is cut off.
func (s *Station) Offer(ctx context.Context, deliveryID int64) error {
	_, err := s.client.Offer(ctx, &pluginv1.RecordID{Id: deliveryID})
	return err
}

// A Ship is an entry of the station's register.
type Ship = pluginv1.Ship

// Ships returns the register.
func (s *Station) Ships(ctx context.Context) ([]*Ship, error) {
	reply, err := s.client.Ships(ctx, &pluginv1.Empty{})
	return reply.GetShips(), err
}

// A ShipText is one that a registered ship hands in.
type ShipText = pluginv1.AcceptRequest

// Accept returns a ship's text's reference once it is on the disk. The ship's
// mailbox is told what becomes of it. Like Send, it stores nothing twice when a hook runs again.
func (s *Station) Accept(ctx context.Context, text *ShipText) (int64, error) {
	cause, request := causeOf(ctx), new(ShipText)
	proto.Merge(request, text)
	request.Cause, request.Step = cause.message, cause.stepToStore(append([]string{text.GetShip(), text.GetSubject(), text.GetText()}, text.GetTo()...)...)
	reply, err := s.client.Accept(ctx, request)
	return reply.GetId(), err
}

// ShipNote returns a ship's "position" or "watch" as JSON, or nothing.
func (s *Station) ShipNote(ctx context.Context, callsign, name string) ([]byte, error) {
	reply, err := s.client.GetShipNote(ctx, &pluginv1.ShipNote{Ship: callsign, Name: name})
	return reply.GetValue(), err
}

// SetShipNote keeps one where `sitorgate ship show` and every other plugin find it. An empty value removes it.
func (s *Station) SetShipNote(ctx context.Context, callsign, name string, value []byte) error {
	_, err := s.client.SetShipNote(ctx, &pluginv1.ShipNote{Ship: callsign, Name: name, Value: value})
	return err
}

// Discard takes a delivery out of its mailbox as not delivered. Its sender is told the reason.
func (s *Station) Discard(ctx context.Context, deliveryID int64, reason string) error {
	_, err := s.client.Discard(ctx, &pluginv1.DiscardRequest{Id: deliveryID, Reason: reason})
	return err
}

// Collect takes a delivery out of its mailbox. Call it once Link.Flush has shown that the reader has it.
func (s *Station) Collect(ctx context.Context, deliveryID int64) error {
	_, err := s.client.Collect(ctx, &pluginv1.RecordID{Id: deliveryID})
	return err
}

// Tune sets a rig's dial in Hz and its mode. Any of the three may be zero; no radio means the first.
func (s *Station) Tune(ctx context.Context, radio string, frequency int64, mode string) error {
	_, err := s.client.Tune(ctx, &pluginv1.TuneRequest{Radio: radio, Frequency: frequency, Mode: mode})
	return err
}

// Get returns what the plugin keeps under a key, or nothing.
func (s *Station) Get(ctx context.Context, key string) ([]byte, error) {
	reply, err := s.client.Get(ctx, &pluginv1.Name{Name: key})
	return reply.GetValue(), err
}

// Set keeps a value on the disk. An empty one removes the key.
func (s *Station) Set(ctx context.Context, key string, value []byte) error {
	_, err := s.client.Set(ctx, &pluginv1.KeyedValue{Key: key, Value: value})
	return err
}

// Keys returns the plugin's keys that start with a prefix, in order.
func (s *Station) Keys(ctx context.Context, prefix string) ([]string, error) {
	reply, err := s.client.Keys(ctx, &pluginv1.Name{Name: prefix})
	return reply.GetNames(), err
}
