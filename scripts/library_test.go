package scripts

import (
	"fmt"
	"math"
	"strings"
)

// These methods of writer make up calls of the standard library.

func (w *writer) subject() string {
	return `"` + w.several(9, "", func() string {
		return w.pick("a", "a", "b", "B", "1", "0", " ", "-", "(", ")", "%", ".", "]", "^", `\n`, `\0`, `\200`, "ab")
	}) + `"`
}

func (w *writer) patternItem() string {
	class := func() string {
		return w.pick("a", "b", "1", " ", ".", "%a", "%d", "%s", "%w", "%p", "%l", "%u", "%x", "%c", "%z", "%A", "%S", "%W", "%.", "%%", "%-", `\200`)
	}
	set := func() string {
		return "[" + w.pick("", "", "^") + w.pick(class(), "]", "-") + w.several(2, "", func() string { return w.pick(class(), "a-b", "0-9", "-", "^") }) + "]"
	}
	switch w.IntN(12) {
	case 0:
		return w.pick("(", ")", "[", "%", "^", "$", "*", "-", "?", "]", "%1", "%2", "%0", "%b", "%f", "%y")
	case 1:
		return w.pick("()", "%b()", "%baa", "%f"+set())
	case 2, 3:
		return "(" + w.several(2, "", w.patternItem) + ")" + w.pick("", "", "", "%1")
	case 4, 5:
		return set() + w.pick("", "*", "+", "-", "?")
	}
	return class() + w.pick("", "", "*", "+", "-", "?")
}

func (w *writer) search() string {
	subject, start := w.subject(), w.pick("", "", "", ", 2", ", -2", ", 0", ", 20", ", -20", `, "03"`)
	pattern := `"` + w.pick("", "", "", "^") + w.several(3, "", w.patternItem) + w.pick("", "", "", "$") + `"`
	replacement := w.pick(`"<%0>"`, `"%1%1"`, `"%2"`, `"%%%-"`, `""`, "1.50", `{ a = "A", b = false, [2] = 0.1 + 0.2, B = {} }`, `function(x, y) return y or x ~= "a" and x .. x end`)
	return "return " + w.pick(
		"string.find("+subject+", "+pattern+start+")",
		"string.find("+subject+", "+w.subject()+", "+w.pick("1", "3", "-1", "20")+", true)",
		"string.match("+subject+", "+pattern+start+")",
		"string.gsub("+subject+", "+pattern+", "+replacement+w.pick("", "", ", 1", ", 0", ", -1")+")",
		"(function() local all = {} for x, y in string.gmatch("+subject+", "+pattern+") do all[#all + 1] = { x, y } end return all end)()",
	)
}

func (w *writer) float() string {
	switch w.IntN(5) {
	case 0:
		return w.pick("0", "1", "-1", "0.5", "2.5", "1e15", "1e14", "99999999999999.9", "2^53", "1e-5", "0.0001", "255", "1e100", "1/0", "-1/0", "5e-324")
	case 1:
		return fmt.Sprint(w.IntN(2000) - 1000)
	case 2:
		return fmt.Sprintf("%.3f", w.NormFloat64()*100)
	}
	return fmt.Sprintf("%.17g", w.NormFloat64()*math.Pow10(w.IntN(36)-18))
}

func (w *writer) numeral() string {
	return `"` + w.pick("", "", " ", `\n`, "-", "+") + w.several(4, "", func() string {
		return w.pick("0", "0", "1", "7", "8", "13", ".", "e", "E", "e-", "0x", "f", "_", " ", "p", "b")
	}) + w.pick("", "", " ", `\r`) + `"`
}

func (w *writer) conversion() string {
	layout := "%" + w.several(2, "", func() string { return w.pick("-", "+", " ", "#", "0") }) + w.pick("", "", "1", "8", "21") + w.pick("", "", ".", ".0", ".2", ".15")
	return "return " + w.pick(
		`string.format("<`+layout+w.pick("e", "E", "f", "g", "G")+`>", `+w.float()+")",
		`string.format("`+layout+w.pick("d", "i", "u", "o", "x", "X")+`%%", `+w.pick(fmt.Sprint(w.IntN(1e6)), "0", "-42", "2^53", "3.99", "-3.99", `"010"`)+")",
		`string.format("`+layout+w.pick("s", "q")+`", `+w.pick(strings.ReplaceAll(w.subject(), `\0`, ""), w.float())+")",
		`string.format("%q%5c", `+w.subject()+", 200)",
		"tostring("+w.float()+"), "+w.float()+` .. "", table.concat({ `+w.float()+" }), string.len("+w.float()+")",
		"tonumber("+w.numeral()+")",
		"unsigned("+w.numeral()+w.pick(" + 1", " * 2", " % 7", " ^ 2")+")",
		"tonumber("+strings.ReplaceAll(w.numeral(), "-", "")+", "+w.pick("2", "8", "10", "16", "36", "1")+")",
		"unsigned(("+w.float()+")"+w.pick(" + ", " - ", " * ", " % ")+"("+w.float()+"))",
		fmt.Sprintf(`string.format("%%.14g", (%.2f) ^ %d)`, w.NormFloat64()*10, w.IntN(40)-20),
		"unsigned(math."+w.pick("floor", "ceil", "abs", "sqrt", "modf", "frexp", "rad", "deg")+"("+w.float()+"))",
		"unsigned(math."+w.pick("fmod", "max", "min")+"("+w.float()+", "+w.float()+"))",
		fmt.Sprintf(`string.format("%%.11g", unsigned(math.%s(%.4f)))`, w.pick("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "log10", "tanh"), w.NormFloat64()*2),
	)
}

func (w *writer) slicing() string {
	place := func() string { return w.pick("0", "1", "2", "3", "-1", "-2", "-20", "20", `"02"`, "2.7", "nil") }
	list := "local t = { " + w.several(5, ", ", func() string { return fmt.Sprint(w.IntN(9)) }) + " } "
	return w.pick(
		"return string."+w.pick("sub", "byte")+"("+w.subject()+", "+place()+", "+place()+")",
		"return string."+w.pick("upper", "lower", "reverse", "len", "rep")+"("+w.subject()+", "+place()+")",
		"return "+w.subject()+w.pick(" < ", " <= ")+w.subject(),
		"return select("+place()+", 1, nil, 3)",
		list+"return unpack(t, "+place()+", "+w.pick("nil", "2", "4")+")",
		list+"table.insert(t, "+w.pick("", "1, ", "2, ", "20, ", `"02", `)+"'new') return t, table.maxn(t)",
		list+"return { table.remove(t, "+place()+") }, t, #t",
		list+"table.sort(t, "+w.pick("nil", "function(a, b) return a > b end")+") return table.concat(t, "+w.pick("nil", "'-'", "0.5")+", "+w.pick("nil", "2", "20")+")",
	)
}

func (w *writer) date() string {
	const letters = "aAbBcCdDeFgGhHIjklmMnpPrRStTuUVwWxXyYzZ%+q"
	seconds := w.Int64N(3e9) - 3e8
	field := func(name string, most int) string {
		return name + " = " + w.pick(fmt.Sprint(w.IntN(most)), fmt.Sprint(w.IntN(most)), fmt.Sprintf(`"%02d"`, w.IntN(most)), fmt.Sprint(w.IntN(3*most)-most), "nil")
	}
	return "return " + w.pick(
		fmt.Sprintf(`os.date("%s%s", %d)`, w.pick("", "!"), w.several(5, " ", func() string { return "%" + string(letters[w.IntN(len(letters))]) }), seconds),
		fmt.Sprintf(`os.date("%s*t", %d)`, w.pick("", "!"), seconds),
		fmt.Sprintf(`os.time(os.date("*t", %d))`, seconds),
		fmt.Sprintf(`os.time{ year = %d, %s, %s, hour = %d, %s, %s, isdst = %s }`,
			1998+w.IntN(35), field("month", 13), field("day", 32), 6+w.IntN(12), field("min", 60), field("sec", 60), w.pick("nil", "nil", "true", "false")),
	)
}
