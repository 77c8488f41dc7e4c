package web

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// checkQuery refuses a query that the handler would not wholly obey, since a filter that is ignored gives a plausible wrong answer.
func checkQuery(handler http.HandlerFunc, known []string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := queryMistake(r.URL.RawQuery, known); err != nil {
			fail(w, badRequest(err))
			return
		}
		handler(w, r)
	}
}

func queryMistake(query string, known []string) error {
	given, err := url.ParseQuery(query)
	if err != nil {
		return fmt.Errorf("the query cannot be read: %w", err)
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		switch {
		case len(known) == 0:
			return fmt.Errorf("unknown query parameter %.40q: this route takes none", name)
		case !slices.Contains(known, name):
			return fmt.Errorf("unknown query parameter %.40q: this route takes %s", name, strings.Join(known, ", "))
		case len(given[name]) > 1:
			return fmt.Errorf("%s is given %d times: give it once", name, len(given[name]))
		}
	}
	return nil
}

func queryNumber(r *http.Request, name string, usual, most int64) (int64, error) {
	text := r.URL.Query().Get(name)
	if text == "" {
		return usual, nil
	}
	number, err := strconv.ParseInt(text, 10, 64)
	if err != nil || number < 1 || number > most {
		return 0, badRequest(fmt.Errorf("%s must be a number from 1 to %d, not %.40q", name, most, text))
	}
	return number, nil
}

// queryLetters returns NAVTEX station or subject letters, in capitals. Commas or spaces may part them, and * is one that was not received.
func queryLetters(r *http.Request, name string) (string, error) {
	text := r.URL.Query().Get(name)
	letters := strings.NewReplacer(",", "", " ", "").Replace(strings.ToUpper(text))
	isOther := func(letter rune) bool { return (letter < 'A' || letter > 'Z') && letter != '*' }
	if strings.ContainsFunc(letters, isOther) || letters == "" && text != "" {
		return "", badRequest(fmt.Errorf("%s must be NAVTEX letters from A to Z, such as AB, not %.40q", name, text))
	}
	return letters, nil
}
