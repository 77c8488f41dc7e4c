package coast

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

// ReplyWindow is as the station's.
const ReplyWindow = 30 * 24 * time.Hour

// Correspondence returns the messages of one kind from or to a ship within a time, newest first.
func (c *Coast) Correspondence(callsign string, kind core.Kind, within time.Duration) ([]core.Message, error) {
	return c.store.Messages(store.Query{Kind: kind, Party: callsign, Since: time.Now().Add(-within), Newest: true})
}

// thread makes a ship's text a reply, if it answers a mail.
func (c *Coast) thread(reply *core.Message, replyTo int64) error {
	received, err := c.Correspondence(reply.From, core.KindMail, ReplyWindow)
	if err != nil {
		return err
	}
	upper := strings.ToUpper(reply.Subject)
	answers := reply.Subject == "" || strings.HasPrefix(upper, "RE:") || strings.HasPrefix(upper, "RE ")
	sender := func(m core.Message) core.Address { return core.Address(schemeMail + ":" + m.From) }
	i := slices.IndexFunc(received, func(m core.Message) bool {
		addressed := slices.ContainsFunc(reply.Envelope.To, func(to core.Address) bool { return strings.EqualFold(string(to), string(sender(m))) })
		return m.Envelope != nil && !m.Envelope.System && (m.ID == replyTo || replyTo == 0 && answers && addressed)
	})
	if i < 0 && replyTo != 0 {
		return fmt.Errorf("you have no mail %d", replyTo)
	} else if i < 0 {
		return nil
	}
	original := received[i]
	if replyTo != 0 {
		reply.Envelope.To = append(reply.Envelope.To, sender(original))
	}
	if reply.Envelope.Thread = original.Envelope.Thread; answers && original.Subject != "" {
		reply.Subject = "Re: " + strings.TrimPrefix(original.Subject, "Re: ")
	}
	return nil
}
