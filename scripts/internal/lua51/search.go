package lua51

import (
	"strings"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/scripts/internal/pattern"
)

// A search is one pattern at work on one subject.
type search struct {
	*pattern.Matcher
	subject string
}

// compiled keeps the short patterns of late, since a script uses the same few again and again.
func (in *Interpreter) compiled(text string) *pattern.Pattern {
	const mostKept, longestKept = 256, 100
	p := in.patterns[text]
	if p != nil {
		return p
	}
	if len(in.patterns) == mostKept {
		clear(in.patterns)
	}
	p = pattern.Compile(text)
	if len(text) <= longestKept {
		in.patterns[strings.Clone(text)] = p
	}
	return p
}

func (s search) find(state *lua.LState, from int) bool {
	found, err := s.Find(state.Context(), from)
	if err != nil {
		raise(state, err.Error())
	}
	return found
}

// capture returns one capture, counted from 0. A pattern with none captures its whole match.
func (s search) capture(state *lua.LState, i int) lua.LValue {
	switch {
	case i == 0 && len(s.Captures) == 0:
		return lua.LString(s.subject[s.Start:s.End])
	case i >= len(s.Captures):
		raise(state, "invalid capture index")
	case s.Captures[i].Unfinished:
		raise(state, "unfinished capture")
	case s.Captures[i].Position:
		return lua.LNumber(s.Captures[i].Start + 1)
	}
	return lua.LString(s.subject[s.Captures[i].Start:s.Captures[i].End])
}

func (s search) giveCaptures(state *lua.LState) int {
	count := max(len(s.Captures), 1)
	for i := range count {
		state.Push(s.capture(state, i))
	}
	return count
}

// searchStart reads where find or match is to begin, as an offset.
func searchStart(state *lua.LState, subject string) int {
	return min(max(fromStart(optInt(state, 3, 1), len(subject))-1, 0), len(subject))
}

func (in *Interpreter) find(state *lua.LState) int {
	const magic = "^$*+?.([%-"
	subject, wanted := CheckText(state, 1), CheckText(state, 2)
	from := searchStart(state, subject)
	if lua.LVAsBool(state.Get(4)) || !strings.ContainsAny(wanted, magic) {
		offset := strings.Index(subject[from:], wanted)
		if offset < 0 {
			return give(state, lua.LNil)
		}
		return give(state, lua.LNumber(from+offset+1), lua.LNumber(from+offset+len(wanted)))
	}
	s := search{in.compiled(wanted).In(subject), subject}
	if !s.find(state, from) {
		return give(state, lua.LNil)
	}
	count := give(state, lua.LNumber(s.Start+1), lua.LNumber(s.End))
	if len(s.Captures) > 0 {
		count += s.giveCaptures(state)
	}
	return count
}

func (in *Interpreter) match(state *lua.LState) int {
	subject := CheckText(state, 1)
	s := search{in.compiled(CheckText(state, 2)).In(subject), subject}
	if !s.find(state, searchStart(state, subject)) {
		return give(state, lua.LNil)
	}
	return s.giveCaptures(state)
}

// nextStart is where the search after a match begins. An empty match must not be found again.
func (s search) nextStart() int { return max(s.End, s.Start+1) }

func gmatch(state *lua.LState) int {
	subject := CheckText(state, 1)
	s, from := search{pattern.CompileUnanchored(CheckText(state, 2)).In(subject), subject}, 0
	return give(state, state.NewFunction(func(state *lua.LState) int {
		if !s.find(state, from) {
			return 0
		}
		from = s.nextStart()
		return s.giveCaptures(state)
	}))
}

func (in *Interpreter) gsub(state *lua.LState) int {
	subject, p, replacement := CheckText(state, 1), in.compiled(CheckText(state, 2)), state.Get(3)
	most := optInt(state, 4, len(subject)+1)
	if p.Anchored() {
		most = min(most, 1)
	}
	if kind := replacement.Type(); !lua.LVCanConvToString(replacement) && kind != lua.LTTable && kind != lua.LTFunction {
		BadArgument(state, 3, "string/function/table expected")
	}
	s := search{p.In(subject), subject}
	var result strings.Builder
	count, copied := 0, 0
	for from := 0; count < most && s.find(state, from); from = s.nextStart() {
		result.WriteString(subject[copied:s.Start])
		s.replace(state, &result, replacement)
		count, copied = count+1, s.End
	}
	result.WriteString(subject[copied:])
	return give(state, lua.LString(result.String()), lua.LNumber(count))
}

func (s search) replace(state *lua.LState, result *strings.Builder, replacement lua.LValue) {
	if template, isText := ToText(replacement); isText {
		s.expand(state, result, template)
		return
	}
	var value lua.LValue
	if replacement.Type() == lua.LTTable {
		value = lookUp(state, replacement, s.capture(state, 0))
	} else {
		state.Push(replacement)
		state.Call(s.giveCaptures(state), 1)
		value = state.Get(-1)
		state.Pop(1)
	}
	text, isText := ToText(value)
	switch {
	case !lua.LVAsBool(value):
		text = s.subject[s.Start:s.End]
	case !isText:
		raise(state, "invalid replacement value (a "+value.Type().String()+")")
	}
	result.WriteString(text)
}

// expand writes a replacement, in which %0 to %9 are captures and % before anything else is that character.
func (s search) expand(state *lua.LState, result *strings.Builder, template string) {
	for {
		plain, rest, escapes := strings.Cut(template, "%")
		result.WriteString(plain)
		switch {
		case !escapes:
			return
		case rest == "":
			result.WriteByte('%') // lua5.1 reads past the end, and writes a zero byte
			return
		case rest[0] == '0':
			result.WriteString(s.subject[s.Start:s.End])
		case rest[0] >= '1' && rest[0] <= '9':
			text, _ := ToText(s.capture(state, int(rest[0]-'1')))
			result.WriteString(text)
		default:
			result.WriteByte(rest[0])
		}
		template = rest[1:]
	}
}
