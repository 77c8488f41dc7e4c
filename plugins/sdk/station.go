package sdk

import (
	"context"
	"errors"
	"log/slog"

	"google.golang.org/grpc/status"

	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// A Station is the plugin's way to act. It is safe for use by several goroutines.
type Station struct {
	client pluginv1.StationClient
	start  *pluginv1.StartRequest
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
	Subject  string
	Text     string
	Priority Priority
}

type causeKey struct{}

func withCause(ctx context.Context, message *Message) context.Context {
	return context.WithValue(ctx, causeKey{}, message.GetId())
}

// Name returns what the station's log calls this plugin.
func (s *Station) Name() string { return s.start.GetName() }

// Program returns what the station gives its own Lua host to run.
func (s *Station) Program() []byte { return s.start.GetProgram() }

// Send queues a text, and returns one delivery ID for each address once they are
// on the disk. Given a message hook's ctx, it does not queue the same text twice
// for that message.
func (s *Station) Send(ctx context.Context, out Outgoing) ([]int64, error) {
	cause, _ := ctx.Value(causeKey{}).(int64)
	reply, err := s.client.Send(ctx, &pluginv1.SendRequest{
		To: out.To, Subject: out.Subject, Text: out.Text, Priority: out.Priority, Cause: cause,
	})
	return reply.GetDeliveryIds(), plain(err)
}

// Log adds a line to the station's log.
func (s *Station) Log(ctx context.Context, level slog.Level, text string) error {
	_, err := s.client.Log(ctx, &pluginv1.LogEntry{Level: pluginv1.Level(level), Text: text})
	return plain(err)
}

// plain takes gRPC's wrapping off the station's own words.
func plain(err error) error {
	if err == nil {
		return nil
	}
	return errors.New(status.Convert(err).Message())
}
