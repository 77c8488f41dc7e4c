package rehearsal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/cmd/internal/config"
	"github.com/sitorgate/sitorgate/internal/pause"
	"github.com/sitorgate/sitorgate/internal/textfile"
	"github.com/sitorgate/sitorgate/internal/trial"
	"github.com/sitorgate/sitorgate/internal/utc"
	"github.com/sitorgate/sitorgate/internal/wildcard"
)

// mostBodyBytes is over what a script may read, so that a test can pass that limit.
const mostBodyBytes = 4 << 20

// A clockChange sets the script's clock, or moves it on.
type clockChange struct {
	to time.Time
	by time.Duration
}

func (s step) isFake() bool { return s.verb == "clock" || s.verb == "http" }

func parseClock(text string) (change clockChange, err error) {
	if length, moves := strings.CutPrefix(text, "+"); moves {
		change.by, err = config.Duration(strings.TrimSpace(length))
		return change, err
	}
	change.to, err = utc.Parse(text)
	return change, err
}

var answerLine = regexp.MustCompile(`^(?:([A-Za-z]+)\s+)?(\S+)\s+([1-5]\d\d|fails)(?:\s+(.*))?$`)

// parseAnswer reads an `http` line. A file that it names is in the folder given.
func parseAnswer(text, folder string) (trial.Answer, error) {
	parts := answerLine.FindStringSubmatch(text)
	if parts == nil {
		return trial.Answer{}, errors.New("write `http URL STATUS BODY` or `http URL fails`, as in: http https://example.org/* 200 OK")
	}
	answer := trial.Answer{Method: parts[1], URL: parts[2], Header: http.Header{}, Body: parts[4]}
	if parts[3] == "fails" {
		answer.Failure = cmp.Or(answer.Body, "connection refused")
		return answer, nil
	}
	answer.Status, _ = strconv.Atoi(parts[3])
	name, inFile := strings.CutPrefix(answer.Body, "@")
	if !inFile {
		return answer, nil
	}
	if !filepath.IsAbs(name) {
		name = filepath.Join(folder, name)
	}
	body, err := textfile.ReadFile(name, mostBodyBytes)
	answer.Body = body.Content
	return answer, err
}

// fake takes a `clock` or an `http` line. A new time is shown from a real one on.
func (s step) fake(shared *trial.Trial, from int64) {
	if s.verb == "http" {
		shared.AddAnswer(s.answer)
		return
	}
	shows := s.clock.to.Unix()
	if s.clock.to.IsZero() {
		shows = shared.Clock().Shown(time.Now().Unix()) + int64(s.clock.by/time.Second)
	}
	shared.SetClock(trial.Setting{From: from, Shows: shows})
}

func (p *player) fakeFromNow(ctx context.Context, s step) error {
	if p.link == nil {
		p.settle(ctx)
	}
	if s.verb == "clock" {
		// Stored times are whole seconds, and each must belong to one setting.
		pause.For(ctx, time.Until(time.Now().Truncate(time.Second).Add(time.Second)))
	}
	s.fake(p.trial, time.Now().Unix())
	return ctx.Err()
}

func (p *player) expectRequest(ctx context.Context, pattern string) error {
	var others []string
	if eventually(ctx, patience, func() bool {
		others = nil
		for i, request := range p.trial.Requests() {
			if slices.Contains(p.usedRequests, i) {
				continue
			}
			summary := strings.Join(strings.Fields(request.Method+" "+request.URL+" "+request.Body), " ")
			if wildcard.Match(pattern+"*", summary) {
				p.usedRequests = append(p.usedRequests, i)
				return true
			}
			others = append(others, summary)
		}
		return false
	}) {
		return nil
	}
	return fmt.Errorf("expected the request %q, but there is only %q", pattern, others)
}
