package links

import (
	"context"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core/airtext"
	"github.com/sitorgate/sitorgate/core/code"
)

// A Line is as station.Line.
type Line interface {
	Say(ctx context.Context, text string) error
	Listen(ctx context.Context) (string, error)
	Close() error
}

// Join is as the station's. Connect returns a line, or the code for why there is none.
func (d *Dialogue) Join(ctx context.Context, connect func(context.Context) (_ Line, refusal string)) (refusal string, _ error) {
	// The far end is not kept waiting for a ship that has gone.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		select {
		case <-d.Done():
			time.AfterFunc(lastWords, cancel)
		case <-ctx.Done():
		}
	}()
	line, refusal := connect(ctx)
	if refusal != "" {
		return refusal, nil
	}
	defer line.Close()
	for reply := "\nGA TEXT"; d.Write(reply) == nil; {
		if done, err := passTurn(ctx, d, line); done {
			return "", err
		}
		said, cleared := line.Listen(ctx)
		if reply = "\n" + airtext.Prepare(code.MTK2, said); cleared != nil {
			return "", d.Write(reply)
		}
	}
	return "", nil
}

// passTurn gives the line what the ship says until it hands over.
func passTurn(ctx context.Context, d *Dialogue, line Line) (done bool, err error) {
	for {
		next, err := d.read(ctx, joinPatience, true, textEnds...)
		if err != nil {
			return true, err
		}
		if next.turnOver {
			return false, nil
		}
		text, ends := cutTextEnd(strings.TrimRight(next.text, " "))
		if cleared := (text != "" || !ends) && line.Say(ctx, text) != nil; cleared || ends {
			return true, nil
		}
	}
}

// textEnds are as a Latin and a Russian teleprinter type them.
var textEnds = []string{"NNNN", "KKKK", "НННН", "КККК"}

func cutTextEnd(line string) (text string, ends bool) {
	for _, mark := range textEnds {
		text, ends = strings.CutSuffix(line, mark)
		if ends {
			break
		}
	}
	return text, ends
}

const (
	joinPatience = 3 * defaultPatience
	// lastWords is the time that a line has to print what came just before a link's end.
	lastWords = 5 * time.Second
)
