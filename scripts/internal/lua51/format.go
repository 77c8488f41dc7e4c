package lua51

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// A conversion is one % of string.format, with the meaning that C's printf gives it.
type conversion struct {
	flags     string
	width     int
	precision int // -1 if none is given
	verb      byte
}

func format(state *lua.LState) int {
	var result strings.Builder
	for template, argument := CheckText(state, 1), 1; ; {
		plain, rest, more := strings.Cut(template, "%")
		result.WriteString(plain)
		if !more {
			return give(state, lua.LString(result.String()))
		}
		if strings.HasPrefix(rest, "%") {
			result.WriteByte('%')
			template = rest[1:]
			continue
		}
		argument++
		var c conversion
		c, template = readConversion(state, rest)
		result.WriteString(c.apply(state, argument))
	}
}

// readConversion reads what follows a %, and returns the rest of the template.
func readConversion(state *lua.LState, template string) (c conversion, rest string) {
	rest = strings.TrimLeft(template, "-+ #0")
	c.flags, c.precision = template[:len(template)-len(rest)], -1
	c.width, rest = readSize(state, rest)
	if after, hasPrecision := strings.CutPrefix(rest, "."); hasPrecision {
		c.precision, rest = readSize(state, after)
	}
	if rest == "" {
		raise(state, "invalid option '%' to 'format': write %% for a percent sign")
	}
	c.verb = rest[0]
	return c, rest[1:]
}

// readSize takes more than the two digits of lua5.1, as released versions did.
func readSize(state *lua.LState, template string) (size int, rest string) {
	const mostDigits = 6
	rest = strings.TrimLeft(template, "0123456789")
	digits := template[:len(template)-len(rest)]
	if len(digits) > mostDigits {
		raise(state, "invalid format (width or precision too long)")
	}
	size, _ = strconv.Atoi(digits) // none is zero
	return size, rest
}

func (c conversion) has(flag string) bool { return strings.Contains(c.flags, flag) }

func (c conversion) apply(state *lua.LState, argument int) string {
	if argument > state.GetTop() {
		BadArgument(state, argument, "no value")
	}
	switch c.verb {
	case 's':
		// Lua 5.1 takes only text and numbers. Later Luas and released versions take any value.
		text := Show(state, state.Get(argument))
		if c.precision >= 0 {
			text = text[:min(c.precision, len(text))]
		}
		return c.pad("", text, false)
	case 'q':
		return `"` + quoting.Replace(CheckText(state, argument)) + `"`
	case 'c':
		return c.pad("", string([]byte{byte(checkInt(state, argument))}), false)
	case 'd', 'i', 'u', 'o', 'x', 'X':
		number := math.Trunc(CheckNumber(state, argument))
		if !(number >= math.MinInt64 && number < math.MaxUint64) {
			BadArgument(state, argument, "number has no integer representation")
		}
		return c.integer(number)
	case 'e', 'E', 'f', 'g', 'G':
		return c.float(CheckNumber(state, argument))
	}
	raise(state, fmt.Sprintf("invalid option '%%%c' to 'format'", c.verb))
	return ""
}

var quoting = strings.NewReplacer(`"`, `\"`, `\`, `\\`, "\n", "\\\n", "\r", `\r`, "\x00", `\000`)

// pad fills out the width. Zeros go between the prefix and the digits.
func (c conversion) pad(prefix, body string, zerosAllowed bool) string {
	gap := max(c.width-len(prefix)-len(body), 0)
	switch {
	case c.has("-"):
		return prefix + body + strings.Repeat(" ", gap)
	case c.has("0") && zerosAllowed:
		return prefix + strings.Repeat("0", gap) + body
	}
	return strings.Repeat(" ", gap) + prefix + body
}

func (c conversion) sign(negative bool) string {
	switch {
	case negative:
		return "-"
	case c.has("+"):
		return "+"
	case c.has(" "):
		return " "
	}
	return ""
}

func (c conversion) integer(number float64) string {
	prefix, magnitude := "", uint64(math.Abs(number))
	if c.verb == 'd' || c.verb == 'i' {
		prefix = c.sign(number < 0)
	} else if number < 0 {
		magnitude = -magnitude // two's complement
	}
	var digits string
	switch c.verb {
	case 'o', 'x', 'X':
		digits = fmt.Sprintf("%"+string(c.verb), magnitude)
	default:
		digits = strconv.FormatUint(magnitude, 10)
	}
	if c.precision == 0 && magnitude == 0 {
		digits = ""
	}
	digits = strings.Repeat("0", max(c.precision-len(digits), 0)) + digits
	switch {
	case !c.has("#"):
	case c.verb == 'o' && !strings.HasPrefix(digits, "0"):
		digits = "0" + digits
	case (c.verb == 'x' || c.verb == 'X') && magnitude != 0:
		prefix = "0" + string(c.verb)
	}
	return c.pad(prefix, digits, c.precision < 0)
}

func (c conversion) float(number float64) string {
	finite := !math.IsInf(number, 0) && !math.IsNaN(number)
	body := nonFinite(number)
	if finite {
		body = c.digits(math.Abs(number))
	}
	if c.verb == 'E' || c.verb == 'G' {
		body = strings.ToUpper(body)
	}
	return c.pad(c.sign(math.Signbit(number)), body, finite)
}

func (c conversion) digits(number float64) string {
	const usualPrecision = 6
	precision := c.precision
	if precision < 0 {
		precision = usualPrecision
	}
	var text string
	switch c.verb {
	case 'f':
		text = strconv.FormatFloat(number, 'f', precision, 64)
	case 'e', 'E':
		text = strconv.FormatFloat(number, 'e', precision, 64)
	default:
		text = general(number, max(precision, 1))
	}
	mantissa, _, _ := strings.Cut(text, "e")
	exponent, hasPoint := text[len(mantissa):], strings.Contains(mantissa, ".")
	switch {
	case c.has("#") && !hasPoint:
		mantissa += "."
	case !c.has("#") && hasPoint && (c.verb == 'g' || c.verb == 'G'):
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	return mantissa + exponent
}

// general is %g with its trailing zeros: plain unless the exponent is under -4, or leaves no digit for the units.
func general(number float64, significant int) string {
	const leastPlainExponent = -4
	text := strconv.FormatFloat(number, 'e', significant-1, 64)
	_, power, _ := strings.Cut(text, "e")
	exponent, _ := strconv.Atoi(power)
	if exponent < leastPlainExponent || exponent >= significant {
		return text
	}
	return strconv.FormatFloat(number, 'f', significant-1-exponent, 64)
}
