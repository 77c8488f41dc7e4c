package telex

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
)

// This file prints a delivery on a teleprinter that is no line of the switch.

// Extension returns what a station must start for Deliver to mark a second copy, and to keep what is typed in answer.
func (x *ITelex) Extension() station.Extension { return iTelexExtension{x} }

type iTelexExtension struct{ network *ITelex }

func (iTelexExtension) Name() string { return SchemeITelex }
func (iTelexExtension) Stop()        {}

func (e iTelexExtension) Start(_ context.Context, host *station.Station) error {
	e.network.station.Store(host)
	return nil
}

// Deliver counts a text as delivered when the far machine has printed it.
func (x *ITelex) Deliver(ctx context.Context, d core.Delivery) error {
	c, err := x.call(ctx, d.To.Target(), true)
	if err == nil {
		defer c.Close()
		err = x.print(ctx, c, d)
	}
	if reason := serviceCode(err); err != nil && (reason == station.NoSuchParty || reason == station.Barred) {
		return core.Permanent(err)
	}
	return err
}

// print counts an offer only now that the motor runs, so the copy after a refused call is no possible duplicate (§ 8.2.8).
func (x *ITelex) print(ctx context.Context, c *conversation, d core.Delivery) error {
	if err := d.CheckExpiry(); err != nil {
		return err
	}
	if host := x.station.Load(); host != nil {
		if err := host.Store().Offer(d.ID); err != nil {
			return err
		}
		opening, _ := c.next(ctx, 0)
		if isGreeting(opening) {
			opening = ""
		}
		defer keepTyping(ctx, host, c, d, opening)
	}
	text := withSender(d)
	if d.Offers > 0 {
		text = possibleDuplicate + "\n" + text
	}
	return c.Write(ctx, "\r\n"+c.Fit(strings.TrimSpace(x.Answerback+"\n"+text))+"\n\n\n")
}

// keepTyping lets a typist finish, and stores the text. It passes no route, or a machine's sign-off might cause the next call.
func keepTyping(ctx context.Context, host *station.Station, c *conversation, d core.Delivery, opening string) {
	typed := awaitTyping(ctx, c, opening)
	text := strings.TrimSpace(lineEnds.Replace(typed))
	if text == "" {
		return
	}
	marks := []core.Mark{core.Dropped}
	if !typistsEnd.MatchString(typed) {
		marks = append(marks, core.Incomplete)
	}
	number := d.To.Target()
	id, err := host.Submit(core.Message{
		Kind: core.KindTelegram, Source: SchemeITelex, From: number, Subject: fmt.Sprint("Typed during delivery ", d.ID),
		Text: c.marked(text), Marks: marks, Tags: []string{"refused"},
	})
	if err != nil {
		host.Log().Error("cannot store what a teleprinter typed during a delivery", "number", number, "text", text, "error", err)
		return
	}
	host.Log().Warn("a teleprinter typed during a delivery; the text is stored, and goes to nobody", "number", number, "message", id)
}

// typistsEnd is where a text may well be whole: at a line's end, or at a sign that hands over.
var typistsEnd = regexp.MustCompile(`(?:\n|\+\??|NNNN|НННН)\s*$`)

// awaitTyping adds to what has been typed, until the typist has stopped. One who is in the midst of a line is given longer.
func awaitTyping(ctx context.Context, c *conversation, typed string) string {
	ctx, cancel := context.WithTimeout(ctx, longestTyping)
	defer cancel()
	for patience := lull; ; {
		more, _ := c.next(ctx, patience)
		if more == "" {
			_ = awaitTurn(ctx, c.port) // our answer-back may have been asked for
			more, _ = c.next(ctx, 0)
		}
		if more == "" {
			return typed
		}
		typed += more
		patience = turnPause
		if typistsEnd.MatchString(typed) {
			patience = thinking
		}
	}
}

// isGreeting knows a machine's date and its answer-back. Once our text has started, the same words may be a person's answer.
func isGreeting(typed string) bool {
	undated := withoutDate(lineEnds.Replace(typed))
	return undated == "" || answerbacks.MatchString(undated)
}
