package host

import (
	"context"
	"errors"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

// This file mends where gopher-lua v1.1.2 silently differs from Lua 5.1.

// splitAssignments sends `a, b = b, a` through temporaries: the compiler would
// assign a before it reads it. The syntax tree has no walker of its own.
func splitAssignments(node reflect.Value) {
	switch node.Kind() {
	case reflect.Pointer, reflect.Interface:
		splitAssignments(node.Elem())
	case reflect.Struct:
		for field, value := range node.Fields() {
			if field.IsExported() {
				splitAssignments(value)
			}
		}
	case reflect.Slice:
		for _, item := range node.Seq2() {
			splitAssignments(item)
			if assignment, ok := reflect.TypeAssert[*ast.AssignStmt](item); ok && len(assignment.Lhs) > 1 {
				item.Set(reflect.ValueOf(throughTemporaries(assignment)))
			}
		}
	default:
	}
}

func throughTemporaries(assignment *ast.AssignStmt) ast.Stmt {
	block := &ast.DoBlockStmt{StmtBase: assignment.StmtBase}
	count := 0
	hold := func(held []ast.Expr, wanted int) (names []ast.Expr) {
		local := &ast.LocalAssignStmt{StmtBase: assignment.StmtBase, Exprs: held}
		for range wanted {
			count++
			name := &ast.IdentExpr{Value: "(" + strconv.Itoa(count) + ")"} // no script can spell it
			name.SetLine(assignment.Line())
			local.Names, names = append(local.Names, name.Value), append(names, name)
		}
		block.Stmts = append(block.Stmts, local)
		return names
	}
	for _, target := range assignment.Lhs {
		if field, ok := target.(*ast.AttrGetExpr); ok {
			held := hold([]ast.Expr{field.Object, field.Key}, 2)
			field.Object, field.Key = held[0], held[1]
		}
	}
	for i, value := range hold(assignment.Rhs, len(assignment.Lhs)) {
		block.Stmts = append(block.Stmts, &ast.AssignStmt{StmtBase: assignment.StmtBase, Lhs: assignment.Lhs[i : i+1], Rhs: []ast.Expr{value}})
	}
	return block
}

// protectedCall is pcall, or with a handler xpcall, on a thread of its own. An error
// cuts every closure on its thread loose from its locals, even those outside the pcall.
func protectedCall(limit context.Context, handled bool) lua.LGFunction {
	return func(state *lua.LState) int {
		state.CheckAny(1)
		state.RemoveContext()
		thread, _ := state.NewThread()
		state.SetContext(limit)
		thread.SetContext(limit)
		handler, count := state.Get(2), state.GetTop()
		if handled {
			count = 1
		}
		for i := range count {
			thread.Push(state.Get(i + 1))
		}
		running := state.G.CurrentThread
		err := thread.PCall(count-1, lua.MultRet, nil)
		state.G.CurrentThread = running
		state.SetTop(0)
		state.Push(lua.LBool(err == nil))
		if failure, ok := errors.AsType[*lua.ApiError](err); ok && handled {
			state.Push(handler)
			state.Push(failure.Object)
			state.Call(1, 1)
		} else if ok {
			state.Push(failure.Object)
		} else {
			thread.XMoveTo(state, thread.GetTop())
		}
		return state.GetTop()
	}
}

var formatVerb = regexp.MustCompile(`%[-+ #0-9.]*[a-zA-Z%]`)

// coerceFormat lets string.format take a number given as text, as a caller's answer always is.
func coerceFormat(state *lua.LState, original lua.LGFunction) int {
	argument := 1
	state.Replace(1, lua.LString(formatVerb.ReplaceAllStringFunc(state.CheckString(1), func(verb string) string {
		letter := verb[len(verb)-1:]
		if letter == "%" {
			return verb
		}
		if argument++; strings.ContainsAny(letter, "cdiuoxXeEfgG") {
			state.Replace(argument, state.CheckNumber(argument))
		}
		return strings.Replace(verb, "u", "d", 1)
	})))
	return original(state)
}

// withoutTrailingNils runs table.sort or table.remove, which would count the slot that `t[#t] = nil` leaves.
func withoutTrailingNils(state *lua.LState, original lua.LGFunction) int {
	table := state.CheckTable(1)
	// The slots cannot be counted, so they are removed from the end up to a marker.
	if marker := table.Len() + 1; marker < lua.MaxArrayIndex {
		for table.RawSetInt(marker, lua.LTrue); table.RawGetInt(marker) == lua.LTrue; {
			table.Remove(-1)
		}
	}
	return original(state)
}
