package station

import (
	"cmp"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/sitorgate/sitorgate/core"
)

// reportOn tells the sender, if it asked, that a delivery has arrived or failed. It is
// short, since it may go by radio.
func (q *queue) reportOn(d core.Delivery, expired bool) []core.Delivery {
	if d.ReportTo == "" || d.System {
		return nil
	}
	result := map[bool]string{true: "Delivered", false: "Not delivered"}[d.State == core.Delivered]
	to, now := d.To.Target(), time.Now()
	report := core.Delivery{
		MessageID: d.MessageID, To: d.ReportTo, State: core.Queued, Created: now, Expires: now.Add(q.config.Load().Expiry),
		Handling: core.Handling{System: true, Thread: d.Thread},
	}
	if d.Ship == "" {
		report.Subject = result + ": " + d.Subject
	}
	if d.Telegram != nil {
		to = cmp.Or(d.Telegram.Addresses, to)
		about := *d.Telegram
		about.Failure = &core.Failure{To: to, Priority: d.Priority, Length: utf8.RuneCountInString(d.Text), Expired: expired, Reason: d.LastError}
		if d.State == core.Failed {
			report.Telegram = &about
		}
	}
	report.Text = strings.TrimSpace(fmt.Sprintf("Ref %d to %s: %s. %s", cmp.Or(d.Ref, d.MessageID), to, strings.ToLower(result), d.LastError))
	occasion := fmt.Sprintf("%s.r%d", d.Key, d.Attempts)
	reports, err := q.copies(report, []core.Address{d.ReportTo}, occasion)
	if err != nil {
		// Its bridge may be back at the next start.
		report.Key = occasion
		return []core.Delivery{report}
	}
	return reports
}

// failureReport is what the station keeps of a delivery that has failed.
func failureReport(d core.Delivery) *core.Message {
	return &core.Message{
		Received: time.Now(), Kind: core.KindReport, Source: d.To.Scheme(), Subject: "Not delivered: " + d.Subject,
		Text: fmt.Sprintf("Delivery %d to %s failed: %s\n\n%s", d.ID, d.To, d.LastError, d.Text),
	}
}
