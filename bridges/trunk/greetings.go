package trunk

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/ident"
)

// Sites ask after each other outside JetStream, so an answer shows that a station is there now.

// answerLimit is how long a site may take to answer before it counts as away.
const answerLimit = 3 * time.Second

// A greeting is what a site says of itself, in a question, in an answer, or to all.
// A station of the first release answers with nothing, which reads as the zero value.
type greeting struct {
	identity
	// Run differs for each start, even between two copies of one store.
	Run        string    `json:"run"`
	Now        time.Time `json:"now"`
	LastChange int64     `json:"last_change"`

	// A question says how far the asker has Read. With Ships, it asks for their records from there on.
	Read  place               `json:"read,omitzero"`
	Ships map[string]ident.ID `json:"ships,omitempty"` // each call sign, with its MMSI if it has one
	// The answer has some Records, and has left out none UpTo a change.
	Records []core.ShipRecord `json:"records,omitempty"`
	UpTo    int64             `json:"up_to,omitempty"`
}

// A place is how far a site's records have been read, and in which of its runs.
type place struct {
	Store string `json:"store,omitempty"`
	Run   string `json:"run,omitempty"`
	UpTo  int64  `json:"up_to,omitempty"`
}

func (g *greeting) isOfFirstRelease() bool { return g.Store == "" }

func (c Config) siteSubject(site string) string { return "sitorgate-sites." + c.Network + "." + site }

// allSitesSubject ends in a name that no site can have.
func (c Config) allSitesSubject() string { return c.siteSubject("_all") }

func (t *Trunk) greeting() greeting {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return greeting{identity: t.identity, Run: t.run, Now: time.Now(), LastChange: t.lastChange}
}

func ask(ctx context.Context, conn *nats.Conn, subject string, question greeting, limit time.Duration) (answer greeting, _ error) {
	content, err := json.Marshal(question)
	if err != nil {
		return answer, err
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	reply, err := conn.RequestWithContext(ctx, subject, content)
	if err != nil || len(reply.Data) == 0 {
		return answer, err
	}
	err = json.Unmarshal(reply.Data, &answer)
	return answer, err
}

// askAfter returns errDown if it is the server that is silent, and not only the site.
func (t *Trunk) askAfter(ctx context.Context, site string, read place) (greeting, error) {
	s := t.current()
	if s == nil {
		return greeting{}, errDown
	}
	question := t.greeting()
	question.Read = read
	answer, err := ask(ctx, t.conn, t.config.siteSubject(site), question, answerLimit)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		pinging, cancel := context.WithTimeout(s.ctx, answerLimit)
		defer cancel()
		if t.conn.FlushWithContext(pinging) != nil {
			return answer, errDown
		}
	}
	return answer, err
}

// isSilence tells a site that is not there from a fault of our own connection.
func isSilence(err error) bool {
	return errors.Is(err, nats.ErrNoResponders) || errors.Is(err, context.DeadlineExceeded)
}

// announce tells every site that we are here, or that our records have changed.
func (t *Trunk) announce() {
	if content, err := json.Marshal(t.greeting()); err == nil && t.current() != nil {
		_ = t.conn.Publish(t.config.allSitesSubject(), content) // each site also asks from time to time
	}
}

func (t *Trunk) hear(s *session, heard *nats.Msg) {
	var other greeting
	own := t.greeting()
	switch {
	case json.Unmarshal(heard.Data, &other) != nil || other.Run == own.Run || !namePattern.MatchString(other.Site):
	case other.Site != own.Site:
		t.sites.get(other.Site).nudge()
	// Twins that connect at one moment, or to two halves of a cluster, have both been let in.
	case own.isJuniorTo(other.identity) || own.Store == other.Store && own.Run > other.Run:
		s.fail(t.giveWay())
	default:
		t.announce()
	}
}

func (t *Trunk) answer(asked *nats.Msg) {
	var question greeting
	_ = json.Unmarshal(asked.Data, &question) // the first release asks with nothing
	err := t.noticeRestoring(question)
	if err != nil {
		t.log.Error("the store seems to have been restored from a backup, but its waiting mail cannot be marked as a possible duplicate", "error", err)
	}
	answer := t.greeting()
	if answer.LastChange, err = t.station.LastShipChange(); err == nil && len(question.Ships) > 0 {
		t.sites.noteReader(question.Site)
		answer.Records, answer.UpTo, err = t.recordsFor(question)
	}
	if err != nil {
		t.log.Error("cannot read the ships' records for another site", "error", err)
	}
	if content, err := json.Marshal(answer); err == nil {
		_ = asked.Respond(content) // the other site asks again
	}
}
