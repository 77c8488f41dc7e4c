package lua51

import (
	"cmp"
	"fmt"
	"sort"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

var tableLibrary = Functions{
	"concat": concatItems, "insert": insertItem, "remove": removeItem, "sort": sortItems, "maxn": greatestIndex,
	"getn": countItems, "foreach": eachPair, "foreachi": eachItem,
}

func countItems(state *lua.LState) int { return give(state, lua.LNumber(Length(checkTable(state, 1)))) }

func greatestIndex(state *lua.LState) int {
	var greatest lua.LNumber
	for key := range Pairs(checkTable(state, 1)) {
		if number, isNumber := key.(lua.LNumber); isNumber {
			greatest = max(greatest, number)
		}
	}
	return give(state, greatest)
}

// concatItems stops at the end of the list, where lua5.1 would raise an error. Scripts for released versions rely on that.
func concatItems(state *lua.LState) int {
	table, separator := checkTable(state, 1), OptText(state, 2, "")
	size := Length(table)
	var parts []string
	for index, last := optInt(state, 3, 1), optInt(state, 4, size); index <= last; index++ {
		item := Item(table, index)
		if item == lua.LNil && index > size {
			break
		}
		text, isText := ToText(item)
		if !isText {
			raise(state, fmt.Sprintf("invalid value (%s) at index %d in table for 'concat'", item.Type(), index))
		}
		parts = append(parts, text)
	}
	return give(state, lua.LString(strings.Join(parts, separator)))
}

func insertItem(state *lua.LState) int {
	table := checkTable(state, 1)
	end := Length(table) + 1
	place := end
	switch state.GetTop() {
	case 2:
	case 3:
		place = checkInt(state, 2)
	default:
		raise(state, "wrong number of arguments to 'insert'")
	}
	if place >= 1 && place < end {
		if end > slots(table) {
			extend(table, end, lua.LNil)
		}
		table.RawSetInt(end, state.Get(-1))
		moveItem(table, end, place)
		return 0
	}
	for index := end; index > place; index-- {
		checkLimit(state)
		setItem(table, index, Item(table, index-1))
	}
	setItem(table, place, state.Get(-1))
	return 0
}

func removeItem(state *lua.LState) int {
	table := checkTable(state, 1)
	last := Length(table)
	place := optInt(state, 2, last)
	if place < 1 || place > last {
		return 0
	}
	removed := Item(table, place)
	moveItem(table, place, last)
	table.RawSetInt(last, lua.LNil)
	return give(state, removed)
}

// moveItem moves an item within the array, and shifts those between by one place.
func moveItem(table *lua.LTable, from, to int) {
	// gopher-lua shifts this many times faster than a loop, but always as far as the array's end.
	const blockMoveGain = 16
	step := cmp.Compare(to, from)
	if (to-from)*step*blockMoveGain > slots(table)-min(from, to) {
		table.Insert(to, table.Remove(from))
		return
	}
	moved := table.RawGetInt(from)
	for index := from; index != to; index += step {
		table.RawSetInt(index, table.RawGetInt(index+step))
	}
	table.RawSetInt(to, moved)
}

// checkLimit raises the error of the time limit, in a Go function that may take long.
func checkLimit(state *lua.LState) {
	select {
	case <-state.Context().Done():
		raise(state, state.Context().Err().Error())
	default:
	}
}

func sortItems(state *lua.LState) int {
	table := checkTable(state, 1)
	less := state.LessThan
	if state.Get(2) != lua.LNil {
		order := CheckFunction(state, 2)
		less = func(a, b lua.LValue) bool { return lua.LVAsBool(apply(state, order, a, b)) }
	}
	items := make([]lua.LValue, Length(table))
	for i := range items {
		items[i] = Item(table, i+1)
	}
	sort.Slice(items, func(i, j int) bool {
		checkLimit(state)
		return less(items[i], items[j])
	})
	for i, item := range items {
		setItem(table, i+1, item)
	}
	return 0
}

func eachPair(state *lua.LState) int {
	table, visit := checkTable(state, 1), CheckFunction(state, 2)
	for key, value := range Pairs(table) {
		if result := apply(state, visit, key, value); result != lua.LNil {
			return give(state, result)
		}
	}
	return 0
}

func eachItem(state *lua.LState) int {
	table, visit := checkTable(state, 1), CheckFunction(state, 2)
	for i := range Length(table) {
		if result := apply(state, visit, lua.LNumber(i+1), Item(table, i+1)); result != lua.LNil {
			return give(state, result)
		}
	}
	return 0
}
