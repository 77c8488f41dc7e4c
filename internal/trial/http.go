package trial

import (
	"net/http"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/internal/wildcard"
)

// A Request is one that the script made.
type Request struct {
	Method, URL, Body string
	// Unanswered is set if the test fakes HTTP, and has no answer for this.
	Unanswered bool
}

// An Answer is given to the requests that it fits.
type Answer struct {
	Method string // any, if empty
	URL    string // in which * stands for any text

	Status  int
	Header  http.Header
	Body    string
	Failure string // why there is no response, if there is none

	used bool
}

func (a *Answer) fits(request Request) bool {
	return (a.Method == "" || strings.EqualFold(a.Method, request.Method)) && wildcard.Match(a.URL, request.URL)
}

// AddAnswer makes the test fake every request from now on.
func (t *Trial) AddAnswer(answer Answer) {
	defer t.lock()()
	t.answers = append(t.answers, answer)
}

// Answer records a request. It returns the first unused answer that fits, or else the last
// that does. If the test fakes no request, the answer is empty and the real server is to be asked.
func (t *Trial) Answer(request Request) Answer {
	defer t.lock()()
	var chosen *Answer
	for i := range t.answers {
		if t.answers[i].fits(request) && (chosen == nil || chosen.used) {
			chosen = &t.answers[i]
		}
	}
	request.Unanswered = chosen == nil && len(t.answers) > 0
	t.requests = append(t.requests, request)
	switch {
	case request.Unanswered:
		return Answer{Failure: "the transcript has no answer for it"}
	case chosen == nil:
		return Answer{}
	}
	chosen.used = true
	return *chosen
}

// Requests returns those made so far.
func (t *Trial) Requests() []Request {
	defer t.lock()()
	return slices.Clone(t.requests)
}
