package trunk

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
)

// Check logs in to the server, and asks after each site that has joined. It takes no traffic, and changes nothing there.
func (t *Trunk) Check(ctx context.Context, host *station.Station) (string, error) {
	if err := host.AddBridge(Scheme, t); err != nil {
		return "", err
	}
	own, before, err := t.config.storedIdentity()
	if err != nil {
		return "", err
	} else if before == refused {
		return "", t.config.errRefused()
	}
	quietly := nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}) // LastError has it
	conn, err := nats.Connect(strings.Join(t.config.Servers, ","), append(t.config.loginOptions(), quietly)...)
	if err != nil {
		return "", explainConnection(err)
	}
	defer conn.Close()
	other, err := ask(ctx, conn, t.config.siteSubject(t.config.Site), greeting{}, answerLimit)
	if err == nil && (!station.IsRunning(ctx) || !other.isOfFirstRelease() && other.Store != own.Store) {
		return "", t.config.errTwin()
	}
	if t.config.Replicas > 1 && conn.ConnectedClusterName() == "" {
		return "", errors.New("replicas needs a cluster, and this NATS server is alone: remove replicas from [trunk]")
	}
	joined, err := t.config.joinedSites(ctx, conn)
	if denied := conn.LastError(); errors.Is(denied, nats.ErrPermissionViolation) {
		return "", fmt.Errorf("%w; allow this login the subjects that docs/network.md lists", denied)
	} else if err != nil {
		return "", err
	}
	found := fmt.Sprintf("logged in to NATS %s at %s", conn.ConnectedServerVersion(), conn.ConnectedAddr())
	for _, site := range joined {
		if site != t.config.Site {
			found += "\n" + site + t.config.describeSite(ctx, conn, site)
		}
	}
	for _, site := range t.config.Named {
		if site != t.config.Site && !slices.Contains(joined, site) {
			found += "\n" + site + " has never joined this network, so its traffic waits: start it, or check its `site` and `network`"
		}
	}
	return found, nil
}

// storedIdentity reads the real store. The station that Check is given has an empty one.
func (c Config) storedIdentity() (own identity, before standing, _ error) {
	if _, err := os.Stat(filepath.Join(c.Data, store.FileName)); c.Data == "" || err != nil {
		return own, before, nil // the check of the store reports that
	}
	records, err := store.OpenUnmigrated(c.Data)
	if err != nil {
		return own, before, err
	}
	defer records.Close()
	before, err = c.standing(records)
	err = errors.Join(err, loadValue(records, identityOwner, identityKey, &own))
	return own, before, err
}

func explainConnection(err error) error {
	switch {
	case errors.Is(err, nats.ErrNoServers):
		return errors.New("no NATS server answers: check `servers`, and that nats-server is running there")
	case errors.Is(err, nats.ErrAuthorization):
		return errors.New("the NATS server refused the login: check the username and password, the token or the credentials file")
	}
	return fmt.Errorf("cannot connect to the NATS server: %w; check `servers`, that the server is working, and any TLS settings", err)
}

func (c Config) joinedSites(ctx context.Context, conn *nats.Conn) (sites []string, _ error) {
	ctx, cancel := context.WithTimeout(ctx, requestLimit)
	defer cancel()
	js, err := jetstream.New(conn)
	if err != nil {
		return nil, err
	}
	stream, err := js.Stream(ctx, c.streamName())
	switch {
	case errors.Is(err, jetstream.ErrStreamNotFound):
		return nil, nil // the first station makes it
	case errors.Is(err, context.DeadlineExceeded):
		return nil, errors.New("JetStream does not answer: in a cluster, the server that keeps the stream may be down")
	case err != nil:
		return nil, explainJetStream(err)
	}
	inboxes := stream.ConsumerNames(ctx)
	for name := range inboxes.Name() {
		sites = append(sites, name)
	}
	return sites, inboxes.Err()
}

func (c Config) describeSite(ctx context.Context, conn *nats.Conn, site string) string {
	answer, err := ask(ctx, conn, c.siteSubject(site), greeting{}, answerLimit)
	var known siteStatus
	known.hear(answer)
	switch {
	case err != nil:
		return " is away (it does not answer), and its traffic waits"
	case answer.isOfFirstRelease():
		return " answers, as an earlier release that does not share its ships' records"
	case known.Skew != 0:
		return fmt.Sprintf(" answers, but its clock is %v ahead of this one", known.Skew)
	}
	return " answers"
}
