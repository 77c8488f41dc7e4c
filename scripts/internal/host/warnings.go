package host

import (
	lua "github.com/yuin/gopher-lua"

	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// warningTable gives the expiry as the text does, whatever a test has done to the script's clock.
func warningTable(state *lua.LState, w *pluginv1.Warning) *lua.LTable {
	table := record(state, values{
		"series": optional(w.GetSeries()), "number": unlessZero(int64(w.GetNumber())), "year": unlessZero(int64(w.GetYear())),
		"shapes": listOf(state, w.GetShapes(), shapeTable), "cancels": listOf(state, w.GetCancels(), referenceTable),
		"expires": unlessZero(w.GetExpires()), "doubts": list(state, w.GetDoubts()), "vital": lua.LBool(w.GetVital()),
	})
	if r := w.GetRange(); r != nil {
		table.RawSetString("distance", lua.LNumber(r.GetDistance()))
		table.RawSetString("bearing", lua.LNumber(r.GetBearing()))
	}
	return table
}

func shapeTable(state *lua.LState, shape *pluginv1.Shape) *lua.LTable {
	return record(state, values{
		"kind": lua.LString(shape.GetKind()), "positions": listOf(state, shape.GetPositions(), positionTable),
		"radius": lua.LNumber(shape.GetRadius()), "label": optional(shape.GetLabel()), "doubtful": lua.LBool(shape.GetDoubtful()),
	})
}

func positionTable(state *lua.LState, p *pluginv1.Position) *lua.LTable {
	return record(state, values{"latitude": lua.LNumber(p.GetLatitude()), "longitude": lua.LNumber(p.GetLongitude())})
}

func referenceTable(state *lua.LState, r *pluginv1.WarningReference) *lua.LTable {
	return record(state, values{
		"series": optional(r.GetSeries()), "number": unlessZero(int64(r.GetNumber())), "year": unlessZero(int64(r.GetYear())),
		"navtex": optional(r.GetNavtex()),
	})
}

func unlessZero(number int64) lua.LValue {
	if number == 0 {
		return lua.LNil
	}
	return lua.LNumber(number)
}
