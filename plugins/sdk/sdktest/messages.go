package sdktest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
	"github.com/sitorgate/sitorgate/plugins/sdk"
)

// Message runs the message hook. It returns the message as the station would keep it, with
// the hook's subject, text and tags, and whether it was dropped. An error fails the test.
func (s *Station) Message(message *sdk.Message) (*sdk.Message, sdk.Verdict) {
	s.t.Helper()
	s.need(pluginv1.Hook_HOOK_MESSAGE, "OnMessage")
	kept := s.stored(message)
	reply, err := s.Hooks.OnMessage(s.t.Context(), proto.CloneOf(kept))
	s.must(err)
	changed := reply.GetChanged()
	kept.Subject, kept.Text, kept.Tags = changed.GetSubject(), changed.GetText(), changed.GetTags()
	return kept, sdk.Verdict(reply.GetDrop())
}

// Route runs the route hook with the addresses so far, and returns those that it chooses. An error fails the test.
func (s *Station) Route(message *sdk.Message, to ...string) []string {
	s.t.Helper()
	s.need(pluginv1.Hook_HOOK_ROUTE, "OnRoute")
	reply, err := s.Hooks.OnRoute(s.t.Context(), &pluginv1.RouteRequest{Message: s.stored(message), To: slices.Clone(to)})
	s.must(err)
	return reply.GetTo()
}

// Deliver gives a delivery to the bridge for an address, such as "pager:1234". It returns nil
// if that succeeds, an sdk.Refusal if it never can, and any other error if it would be tried again.
func (s *Station) Deliver(address string, delivery *sdk.Delivery) error {
	s.t.Helper()
	given := &sdk.Delivery{}
	proto.Merge(given, delivery)
	given.Scheme, given.Target, _ = strings.Cut(address, ":")
	if !slices.Contains(s.offers.GetSchemes(), given.GetScheme()) {
		s.must(fmt.Errorf("the plugin has no bridge for %q; it has %q", address, s.offers.GetSchemes()))
	}
	if given.GetId() == 0 {
		given.Id = s.lastID.Add(1)
	}
	if given.GetKey() == "" {
		given.Key = fmt.Sprint("test-", given.GetId())
	}
	reply, err := s.Hooks.Deliver(s.t.Context(), given)
	if reply.GetRefusal() != "" {
		return sdk.Refusal(reply.GetRefusal())
	}
	return err
}

// stored copies a message, and numbers it if the test has not.
func (s *Station) stored(message *sdk.Message) *sdk.Message {
	stored := &sdk.Message{}
	proto.Merge(stored, message)
	if stored.GetId() == 0 {
		stored.Id = s.lastID.Add(1)
	}
	return stored
}

func (s *Station) need(hook pluginv1.Hook, name string) {
	s.t.Helper()
	if !slices.Contains(s.offers.GetHooks(), hook) {
		s.must(errors.New("the plugin has no " + name))
	}
}
