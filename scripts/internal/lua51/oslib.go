package lua51

import (
	"math"
	"strings"
	"time"

	lua "github.com/yuin/gopher-lua"
)

func (in *Interpreter) openOS() {
	started := time.Now()
	in.define("os", Functions{
		"date": in.date, "time": in.time, "difftime": timeDifference,
		"clock": func(state *lua.LState) int { return give(state, lua.LNumber(time.Since(started).Seconds())) },
	})
}

func timeDifference(state *lua.LState) int {
	earlier := 0.0
	if state.Get(2) != lua.LNil {
		earlier = CheckNumber(state, 2)
	}
	return give(state, lua.LNumber(math.Trunc(CheckNumber(state, 1))-math.Trunc(earlier)))
}

func (in *Interpreter) date(state *lua.LState) int {
	const latest = 6.7e16 // seconds, at which C's count of years runs out
	layout, inUTC := strings.CutPrefix(OptText(state, 1, "%c"), "!")
	var moment time.Time
	if state.Get(2) == lua.LNil {
		moment = in.options.Now().In(in.zone)
	} else if seconds := CheckNumber(state, 2); math.Abs(seconds) < latest {
		moment = time.Unix(int64(seconds), 0).In(in.zone)
	} else {
		return give(state, lua.LNil)
	}
	if inUTC {
		moment = moment.In(greenwich)
	}
	if layout == "*t" {
		return give(state, dateTable(state, moment))
	}
	return give(state, lua.LString(strftime(layout, moment)))
}

// greenwich is UTC under the name that C's gmtime gives it.
var greenwich = time.FixedZone("GMT", 0)

func dateTable(state *lua.LState, moment time.Time) *lua.LTable {
	table := state.CreateTable(0, 0)
	for _, field := range []struct {
		name  string
		value int
	}{
		{"year", moment.Year()}, {"month", int(moment.Month())}, {"day", moment.Day()},
		{"hour", moment.Hour()}, {"min", moment.Minute()}, {"sec", moment.Second()},
		{"wday", int(moment.Weekday()) + 1}, {"yday", moment.YearDay()},
	} {
		table.RawSetString(field.name, lua.LNumber(field.value))
	}
	table.RawSetString("isdst", lua.LBool(moment.IsDST()))
	return table
}

func (in *Interpreter) time(state *lua.LState) int {
	const required, noon = -1, 12
	if state.Get(1) == lua.LNil {
		return give(state, lua.LNumber(in.options.Now().Unix()))
	}
	table := checkTable(state, 1)
	field := func(name string, ifAbsent int) int {
		number, isNumber := toNumber(state.GetField(table, name))
		if isNumber {
			return int(max(math.MinInt32, min(number, math.MaxInt32)))
		}
		if ifAbsent == required {
			raise(state, "field '"+name+"' missing in date table")
		}
		return ifAbsent
	}
	day, month, year := field("day", required), field("month", required), field("year", required)
	// Seconds are added last, as in C: they are time that passes, even across a change of the clocks.
	onTheWall := time.Date(year, time.Month(month), day, field("hour", noon), field("min", 0), 0, 0, time.UTC)
	offset := zoneOffset(in.zone, onTheWall, state.GetField(table, "isdst"))
	return give(state, lua.LNumber(onTheWall.Unix()-int64(offset)+int64(field("sec", 0))))
}
