package lua51

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	lua "github.com/yuin/gopher-lua"
)

// maxString bounds string.rep. Other ways to a huge string meet the memory limit.
const maxString = 16 << 20

func (in *Interpreter) openString() {
	library := in.define("string", Functions{
		"byte": bytesOf, "char": fromBytes, "len": stringLength, "rep": repeat, "reverse": reverse, "sub": substring,
		"lower": shiftLetters("lower", 'A', 'a', strings.ToLower), "upper": shiftLetters("upper", 'a', 'A', strings.ToUpper), "format": format,
		"find": in.find, "match": in.match, "gmatch": gmatch, "gfind": gmatch, "gsub": in.gsub,
	})
	metatable := in.template.CreateTable(0, 0)
	metatable.RawSetString("__index", library)
	for _, operation := range onStrings {
		metatable.RawSetString(operation.event, in.newOperator(operation.operate))
	}
	in.template.SetMetatable(lua.LString(""), metatable)
}

// fromStart turns a position that may count from the end into one that counts from 1 (§ 5.4).
func fromStart(position, size int) int {
	if position < 0 {
		return max(position+size+1, 0)
	}
	return position
}

func slice(text string, first, last int) string {
	first, last = max(fromStart(first, len(text)), 1), min(fromStart(last, len(text)), len(text))
	if first > last {
		return ""
	}
	return text[first-1 : last]
}

func substring(state *lua.LState) int {
	return give(state, lua.LString(slice(CheckText(state, 1), checkInt(state, 2), optInt(state, 3, -1))))
}

func stringLength(state *lua.LState) int { return give(state, lua.LNumber(len(CheckText(state, 1)))) }

func bytesOf(state *lua.LState) int {
	text, first := CheckText(state, 1), optInt(state, 2, 1)
	text = slice(text, first, optInt(state, 3, first))
	if len(text) > mostResults {
		raise(state, "stack overflow (string slice too long)")
	}
	for i := range len(text) {
		state.Push(lua.LNumber(text[i]))
	}
	return len(text)
}

func fromBytes(state *lua.LState) int {
	text := make([]byte, state.GetTop())
	for i := range text {
		code := checkInt(state, i+1)
		if code < 0 || code > math.MaxUint8 {
			BadArgument(state, i+1, "invalid value")
		}
		text[i] = byte(code)
	}
	return give(state, lua.LString(text))
}

func repeat(state *lua.LState) int {
	text, count := CheckText(state, 1), max(checkInt(state, 2), 0)
	if int64(len(text))*int64(count) > maxString {
		raise(state, fmt.Sprintf("string.rep would make more than the limit of %d MiB", maxString>>20))
	}
	return give(state, lua.LString(strings.Repeat(text, count)))
}

func reverse(state *lua.LState) int {
	text := []byte(CheckText(state, 1))
	slices.Reverse(text)
	return give(state, lua.LString(text))
}

// shiftLetters changes the case of the C locale's 26 letters, and leaves every other byte alone.
func shiftLetters(name string, from, to byte, inEveryAlphabet func(string) string) lua.LGFunction {
	const letters = 26
	return func(state *lua.LState) int {
		text := []byte(CheckText(state, 1))
		for i, b := range text {
			if b-from < letters {
				text[i] = b - from + to
			}
		}
		shifted := string(text)
		if utf8.ValidString(shifted) && inEveryAlphabet(shifted) != shifted {
			Warn(state, name+" changes only A to Z, as in Lua 5.1; use sitor."+name+" for other letters")
		}
		return give(state, lua.LString(shifted))
	}
}
