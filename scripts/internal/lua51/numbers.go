package lua51

import (
	"errors"
	"math"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// blanks are what C's isspace takes for white space.
const blanks = " \t\n\v\f\r"

// parseNumber converts text to a number (§ 2.2.1). Unlike lua5.1, and as the manual
// says, it takes no word for one: INF and NAN are likelier to be a name or a command.
func parseNumber(text string) (float64, bool) {
	text = strings.Trim(text, blanks)
	// Go's reader differs from C's strtod in those words, which have an N, in taking 0x1_0, and in hexadecimal's exponent.
	if strings.ContainsAny(text, "nN_") {
		return 0, false
	}
	if strings.ContainsAny(text, "xX") && !strings.ContainsAny(text, "pP") {
		text += "p0"
	}
	number, err := strconv.ParseFloat(text, 64)
	return number, err == nil || errors.Is(err, strconv.ErrRange)
}

// parseInBase reads a whole number, as tonumber does for a base other than 10.
func parseInBase(text string, base int) (float64, bool) {
	const hexadecimal = 16
	digits, negative := strings.CutPrefix(strings.ToLower(strings.Trim(text, blanks)), "-")
	if !negative {
		digits = strings.TrimPrefix(digits, "+")
	}
	if base == hexadecimal {
		digits = strings.TrimPrefix(digits, "0x")
	}
	whole, err := strconv.ParseUint(digits, base, 64)
	number := float64(whole)
	if negative {
		number = -number
	}
	return number, err == nil || errors.Is(err, strconv.ErrRange)
}

// formatNumber is C's %.14g, with which Lua turns a number into text.
func formatNumber(number float64) string {
	const significantDigits = 14
	if math.IsInf(number, 0) || math.IsNaN(number) {
		if math.Signbit(number) {
			return "-" + nonFinite(number)
		}
		return nonFinite(number)
	}
	return strconv.FormatFloat(number, 'g', significantDigits, 64)
}

func nonFinite(number float64) string {
	if math.IsNaN(number) {
		return "nan"
	}
	return "inf"
}

// toNumber converts a number or a numeral.
func toNumber(value lua.LValue) (float64, bool) {
	switch value := value.(type) {
	case lua.LNumber:
		return float64(value), true
	case lua.LString:
		return parseNumber(string(value))
	}
	return 0, false
}

// ToText converts a string or a number.
func ToText(value lua.LValue) (string, bool) {
	switch value := value.(type) {
	case lua.LString:
		return string(value), true
	case lua.LNumber:
		return formatNumber(float64(value)), true
	}
	return "", false
}

// Show converts any value, as tostring does.
func Show(state *lua.LState, value lua.LValue) string {
	value = shown(state, value)
	if text, isText := ToText(value); isText {
		return text
	}
	return value.String()
}

// shown returns what a value's __tostring makes of it, or the value if it has none.
func shown(state *lua.LState, value lua.LValue) lua.LValue {
	if handler := state.GetMetaField(value, "__tostring"); handler != lua.LNil {
		return apply(state, handler, value)
	}
	return value
}
