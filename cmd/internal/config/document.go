package config

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"
)

// A document is a config file being read. It gathers faults, so that the user sees them all at once.
type document struct {
	file
	path    string
	lines   map[string]int // by a key's dotted path
	faults  []error
	listens []string
	secrets map[string][]string // by table, so that a reload can tell that a file has changed
}

func parse(path, source string) (*document, error) {
	d := &document{path: path, lines: map[string]int{}, secrets: map[string][]string{}}
	if d.checkSchema([]byte(source)); len(d.faults) > 0 {
		return nil, errors.Join(d.faults...)
	}
	err := toml.Unmarshal([]byte(source), &d.file)
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		row, _ := syntax.Position()
		lines := strings.Split(source, "\n")
		fault := misnamedCharacter.ReplaceAllString(strings.TrimPrefix(syntax.Error(), "toml: "), "(not ASCII)")
		return nil, fmt.Errorf("%s:%d: %s; %s", path, row, fault, syntaxAdvice(lines[min(row, len(lines))-1]))
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return d, nil
}

var (
	// misnamedCharacter is how the library names one beyond ASCII: by the first byte of its UTF-8.
	misnamedCharacter = regexp.MustCompile(`U\+00[C-F][0-9A-F] '.'`)
	numberWithUnit    = regexp.MustCompile(`=\s*\d[\d.]* ?[A-Za-z]+\s*(#|$)`)
)

func syntaxAdvice(line string) string {
	switch {
	case strings.ContainsAny(line, "“”‘’„«»"):
		return `use straight quotes ("), not curly ones`
	case strings.ContainsAny(line, "\u00a0\u200b\u202f\ufeff"):
		return "the line holds an invisible special space, as text copied from a web page can: type the line again"
	case numberWithUnit.MatchString(line):
		return `text and lengths of time go in quotes, as in "30s"; any other number has no unit and no quotes, as in within = 30`
	case strings.Contains(line, "°"):
		return `write a position as "50-45.6N 001-18.0W", or in degrees as "50.76, -1.3"`
	case strings.Contains(line, "=") && !strings.ContainsAny(line, `"'[{`):
		return `text goes in quotes, as in key = "text"`
	case strings.Contains(line, `\`):
		return `put a Windows path, or any other text that has a \, in single quotes`
	}
	return `write each line as [table], key = "text", key = 123 or key = true, and give each key only once in its table`
}

// mustBe is the fault of a value whose check serves several keys. fail puts the key's name before it.
type mustBe string

func (rule mustBe) Error() string { return "must be " + string(rule) }

// fail notes a fault at a key's line or, if the key is absent, at that of its table.
func (d *document) fail(key string, err error) {
	if rule, ok := errors.AsType[mustBe](err); ok {
		err = fmt.Errorf("%s %w", key[strings.LastIndexByte(key, '.')+1:], rule)
	}
	for d.lines[key] == 0 && strings.Contains(key, ".") {
		key = key[:strings.LastIndexByte(key, '.')]
	}
	if err != nil {
		d.faults = append(d.faults, fmt.Errorf("%s:%d: %w", d.path, max(d.lines[key], 1), err))
	}
}

// parsed reads a key's text with read. An absent key gives the zero value.
func parsed[T any](d *document, key, text string, read func(string) (T, error)) (value T) {
	if text != "" {
		var err error
		value, err = read(text)
		d.fail(key, err)
	}
	return value
}

// checked returns a key's number. An absent key is zero, and not checked.
func checked[T int | float64](d *document, key string, value T, check func(T) error) T {
	if d.lines[key] != 0 {
		d.fail(key, check(value))
	}
	return value
}

// resolve takes a path as relative to the config file.
func (d *document) resolve(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(d.path), path)
}

// Duration reads a length of time, which may be in days.
func Duration(text string) (time.Duration, error) {
	duration, err := time.ParseDuration(text)
	if days, ok := strings.CutSuffix(text, "d"); ok {
		var count uint64
		count, err = strconv.ParseUint(days, 10, 15)
		duration = time.Duration(count) * 24 * time.Hour
	}
	if err != nil || duration <= 0 {
		return 0, fmt.Errorf(`%q is not a length of time: write a number with its unit, as in "40ms", "30s", "10m", "2h" or "5d"`, text)
	}
	return duration, nil
}

// Delay reads one of the short times of a transmitter or a sound card.
func Delay(text string) (time.Duration, error) {
	const longest = 500 * time.Millisecond
	if delay, err := time.ParseDuration(text); err == nil && delay >= 0 && delay <= longest {
		return max(delay, time.Microsecond), nil // zero would mean the default
	}
	return 0, fmt.Errorf(`%q is not a delay: write a number with its unit, as in "20ms", up to %v`, text, longest)
}
