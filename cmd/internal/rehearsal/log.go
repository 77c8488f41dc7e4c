package rehearsal

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/sitorgate/sitorgate/cmd/internal/printout"
	"github.com/sitorgate/sitorgate/internal/wildcard"
)

type lockedText struct {
	sync.Mutex
	text strings.Builder
}

func (l *lockedText) Write(data []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.text.Write(data)
}

func (l *lockedText) lines() []string {
	l.Lock()
	defer l.Unlock()
	return strings.Split(strings.TrimSpace(l.text.String()), "\n")
}

// untimed drops the time that starts a line of the log.
func untimed(line string) string {
	_, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
	return rest
}

// scriptNames are the parts of a line of the log that only say where it came from.
var scriptNames = regexp.MustCompile(`; traceback: (?:[^"\\]|\\.)*|\b(?:extension|source)=\S+|[\w./-]+\.lua\b`)

// unescaped gives quotes and backslashes as the script wrote them.
var unescaped = strings.NewReplacer(`\"`, `"`, `\\`, `\`)

// fitsLog keeps `log alarm` from passing, and from excusing an error, only because the script is alarm.lua.
// A pattern that spells out a name or a traceback is matched against the whole line.
func fitsLog(pattern, line string) bool {
	spellsOut := slices.ContainsFunc([]string{".lua", "extension=", "source=", "traceback"}, func(part string) bool { return strings.Contains(pattern, part) })
	if !spellsOut {
		line = scriptNames.ReplaceAllString(line, "")
	}
	fits := func(text string) bool {
		return wildcard.Match("*"+pattern+"*", text) || wildcard.Match("*"+pattern+"*", unescaped.Replace(text))
	}
	// Nor does `log push:boat` expect the failure of a delivery to that address.
	if parts := failureLine.FindStringSubmatch(line); parts != nil && !spellsOut {
		words, details, reason := parts[1], parts[2]+parts[4], parts[3]
		return fits(line) && (fits(words+reason) || !fits(details))
	}
	return fits(line)
}

// failureLine splits a line into its level and words, its first details, its error, and its other details.
var failureLine = regexp.MustCompile(`(level=(?:WARN|ERROR) msg=` + logValue + `)(.*?)( error=` + logValue + `)(.*)`)

const logValue = `(?:"(?:[^"\\]|\\.)*"|\S+)`

// tellsOf reports whether a line of the log has a handler's error, as the log quotes it.
func tellsOf(line, fault string) bool {
	quoted := strconv.Quote(fault)
	return strings.Contains(line, quoted[1:len(quoted)-1])
}

// unexpected lists what went wrong that no line of the transcript expected.
func (p *player) unexpected() (all []string) {
	lines := p.log.lines()
	faults := p.trial.Faults()
	for _, i := range p.usedLines {
		faults = slices.DeleteFunc(faults, func(fault string) bool { return tellsOf(lines[i], fault) })
	}
	// The script's own account comes first: a bridge's error is only a warning in the log, and a log hook can drop any.
	for _, fault := range faults {
		all = append(all, "a handler failed: "+printout.Harmless(fault)+withAdvice(fault, "put that line in the transcript, after `with`"))
	}
	for i, line := range lines {
		told := slices.ContainsFunc(faults, func(fault string) bool { return tellsOf(line, fault) })
		if strings.HasPrefix(untimed(line), "level=ERROR") && !told && !slices.Contains(p.usedLines, i) {
			all = append(all, "the station logged: "+untimed(line))
		}
	}
	for _, request := range p.trial.Requests() {
		if request.Unanswered {
			all = append(all, fmt.Sprintf("no `http` line answers %s %s", request.Method, request.URL))
		}
	}
	return slices.Compact(all)
}

// withLog adds the log to a failure.
func (p *player) withLog(failure error) error {
	lines := p.log.lines()
	if failure == nil || lines[0] == "" {
		return failure
	}
	for i := range lines {
		lines[i] = untimed(lines[i])
	}
	return fmt.Errorf("%w\nThe log:\n  %s", failure, strings.Join(lines, "\n  "))
}
