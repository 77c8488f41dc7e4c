package lua51

import (
	"iter"
	"math"

	lua "github.com/yuin/gopher-lua"
)

// gopher-lua puts every positive whole key in a table's array, and fills the gap before
// it, so {[518000] = "x"} takes 8 MB and has a length of 518000. Here the array grows
// only by the key that follows it. Any later key waits in the hash part, as a sparseKey.
//
// So every sparse key is greater than slots+1, and every access by a key that may be a
// number must go through this file.

type sparseKey float64

func (k sparseKey) String() string     { return lua.LNumber(k).String() }
func (sparseKey) Type() lua.LValueType { return lua.LTNumber }

const (
	// deadKeysAllowed is how many a table may have before it is worth rebuilding.
	deadKeysAllowed = 256
	// emptySlotsAllowed take 1 MiB. Until then, # of a queue that has lost its head is still its tail.
	emptySlotsAllowed = 1 << 16
)

// arrayIndex returns a key as an index, if gopher-lua would take it for one.
func arrayIndex(key lua.LValue) (int, bool) {
	number, _ := key.(lua.LNumber)
	if number < 1 || number >= lua.LNumber(lua.MaxArrayIndex) {
		return 0, false
	}
	return int(number), lua.LNumber(int(number)) == number
}

// Item returns table[index], without metamethods.
func Item(table *lua.LTable, index int) lua.LValue {
	if index < 1 || index >= lua.MaxArrayIndex {
		return table.RawGetH(lua.LNumber(index))
	}
	if value := table.RawGetInt(index); value != lua.LNil {
		return value
	}
	return table.RawGetH(sparseKey(index))
}

func rawGet(table *lua.LTable, key lua.LValue) lua.LValue {
	if index, isIndex := arrayIndex(key); isIndex {
		return Item(table, index)
	}
	return table.RawGetH(key)
}

func rawSet(state *lua.LState, table *lua.LTable, key, value lua.LValue) {
	if index, isIndex := arrayIndex(key); isIndex {
		setItem(table, index, value)
		return
	}
	if key == lua.LNil {
		raise(state, "table index is nil")
	}
	if number, isNumber := key.(lua.LNumber); isNumber && math.IsNaN(float64(number)) {
		raise(state, "table index is NaN")
	}
	setInHash(table, key, value)
}

func setItem(table *lua.LTable, index int, value lua.LValue) {
	size := slots(table)
	switch {
	case index < 1 || index >= lua.MaxArrayIndex:
		setInHash(table, lua.LNumber(index), value)
	case index <= size:
		table.RawSetInt(index, value)
	case index > size+1:
		setInHash(table, sparseKey(index), value)
	case value == lua.LNil:
	case mostlyEmpty(table, size):
		rebuild(table)
		setItem(table, index, value)
	default:
		extend(table, index, value)
	}
}

// extend adds a slot to the array, and after it the sparse keys that now follow on.
func extend(table *lua.LTable, index int, value lua.LValue) {
	table.RawSetInt(index, value)
	for index++; table.RawGetH(sparseKey(index)) != lua.LNil; index++ {
		table.RawSetInt(index, table.RawGetH(sparseKey(index)))
		table.RawSetH(sparseKey(index), lua.LNil)
	}
}

// mostlyEmpty finds the array of a queue, whose head has been taken away. It counts
// only when the size has doubled, so that the cost for each item is constant.
func mostlyEmpty(table *lua.LTable, size int) bool {
	if size < emptySlotsAllowed || size&(size-1) != 0 || table.RawGetInt(1) != lua.LNil {
		return false
	}
	used := 0
	for index := 1; index <= size; index++ {
		if table.RawGetInt(index) != lua.LNil {
			used++
		}
	}
	return used < size/4
}

// setInHash rebuilds a table only for a new key, which a traversal may not add (manual, next).
func setInHash(table *lua.LTable, key, value lua.LValue) {
	isNew := table.RawGetH(key) == lua.LNil
	if isNew && value == lua.LNil {
		return
	}
	table.RawSetH(key, value)
	if !isNew {
		return
	}
	if live, dead := hashKeys(table); dead > deadKeysAllowed+live+slots(table) {
		rebuild(table)
	}
}

// rebuild drops a table's dead keys and empty slots, and keeps its order.
func rebuild(table *lua.LTable) {
	old := *table
	*table = lua.LTable{Metatable: old.Metatable}
	for key, value := range Pairs(&old) {
		if index, isIndex := arrayIndex(key); isIndex {
			setItem(table, index, value)
		} else {
			table.RawSetH(key, value)
		}
	}
}

// Length is #table. If the array ends in nil, it finds a border by halving, as lua5.1 does (§ 2.5.5).
func Length(table *lua.LTable) int {
	absent := slots(table)
	if absent == 0 || table.RawGetInt(absent) != lua.LNil {
		return absent
	}
	present := 0
	for absent-present > 1 {
		middle := (present + absent) / 2
		if table.RawGetInt(middle) == lua.LNil {
			absent = middle
		} else {
			present = middle
		}
	}
	return present
}

// nextPair goes through the array, and then through the other keys in the order in which they came.
func nextPair(table *lua.LTable, key lua.LValue) (lua.LValue, lua.LValue) {
	if index, isIndex := arrayIndex(key); isIndex && index > slots(table) {
		key = sparseKey(index)
	}
	key, value := table.Next(key)
	if sparse, isSparse := key.(sparseKey); isSparse {
		return lua.LNumber(sparse), value
	}
	return key, value
}

// Pairs lists a table's keys and values.
func Pairs(table *lua.LTable) iter.Seq2[lua.LValue, lua.LValue] {
	return func(yield func(key, value lua.LValue) bool) {
		key, value := nextPair(table, lua.LNil)
		for key != lua.LNil && yield(key, value) {
			key, value = nextPair(table, key)
		}
	}
}
