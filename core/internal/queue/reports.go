package queue

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/mailerror"
)

// attemptName is the occasion of a report. An operator's retry gives a delivery a new date, and so a report of its own.
func attemptName(d core.Delivery) string {
	return fmt.Sprintf("%s.r%d.%d", d.Key, d.Attempts, d.Created.UnixMilli())
}

// Refuse returns the report, if its sender wants one, on a text that could not even be queued.
func (q *Queue) Refuse(out Outgoing, occasion Occasion, reason error) []core.Delivery {
	failed := q.draft(out, occasion)
	failed.To, failed.State, failed.LastError = out.To[0], core.Failed, reason.Error()
	if len(out.To) == 1 {
		failed.Handling = withoutAddresses(failed.Handling)
	}
	failed.Key = keyOf(occasion.name, failed)
	return q.reportOn(failed, false, failed.Key+".r0")
}

// reportOn tells the sender, if it asked, that a delivery has arrived or failed. It is
// short, since it may go by radio.
func (q *Queue) reportOn(d core.Delivery, expired bool, occasion string) []core.Delivery {
	if d.ReportTo == "" || d.System {
		return nil
	}
	result, now, life := "Delivered", time.Now(), q.config.Load().Expiry
	if d.ReportTo.Scheme() == "trunk" {
		life = max(life, defaultExpiry) // it must outlast whatever has parted the two stations
	}
	report := core.Delivery{
		MessageID: d.MessageID, To: d.ReportTo, State: core.Queued, Created: now, Expires: now.Add(life),
		Handling: core.Handling{System: true, Thread: d.Thread},
	}
	reason := d.LastError
	if d.To.Scheme() == "mail" {
		// A relay that has taken a mail may still return it.
		result, reason = "Sent", mailerror.Shorten(reason)
	}
	if d.State == core.Failed {
		result, report.Telegram = "Not delivered", failedHeading(d, expired)
	}
	if d.Ship == "" {
		report.Subject = result + ": " + d.Subject
	}
	report.Text = strings.TrimSpace(fmt.Sprintf("Ref %d to %s: %s. %s", cmp.Or(d.Ref, d.MessageID), addressee(d), strings.ToLower(result), reason))
	reports, err := q.copies(report, []core.Address{d.ReportTo}, occasion)
	if err != nil {
		// Its bridge may be back at the next start.
		report.Key = occasion
		reports = []core.Delivery{report}
	}
	return append(reports, q.switchReports(report, occasion)...)
}

// switchReports shows a failed telegram to each switch that its sender's report will not pass through, as a ship's does not.
// The switch may have someone of its own to tell.
func (q *Queue) switchReports(report core.Delivery, occasion string) (reports []core.Delivery) {
	if report.Telegram == nil {
		return nil
	}
	for _, s := range q.allSchemes() {
		if s.lines == nil || strings.Contains(string(report.To), s.name+":") {
			continue
		}
		made, _ := s.lines.Distribute(report, nil) // its sender is told all the same
		for _, d := range made {
			if to, err := q.Resolve(d.To); err == nil && d.To.Scheme() != s.name {
				d.To = to
			}
			d.Key = keyOf(occasion, d)
			reports = append(reports, d)
		}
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
