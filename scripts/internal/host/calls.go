package host

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/parse"
)

func compile(state *lua.LState, file, source string) (*lua.LFunction, error) {
	if strings.HasPrefix(source, "#!") {
		source = "--" + source
	}
	chunk, err := parse.Parse(strings.NewReader(source), file)
	if syntax, ok := errors.AsType[*parse.Error](err); ok {
		if syntax.Pos.Line == parse.EOF {
			return nil, fmt.Errorf("%s:%d: %s at the end of the file: is an `end` or a bracket missing?", file, strings.Count(strings.TrimSpace(source), "\n")+1, syntax.Message)
		}
		return nil, fmt.Errorf("%s:%d: %s near %q", file, syntax.Pos.Line, syntax.Message, syntax.Token)
	} else if err != nil {
		return nil, err
	}
	splitAssignments(reflect.ValueOf(chunk))
	compiled, err := lua.Compile(chunk, file)
	if semantic, ok := errors.AsType[*lua.CompileError](err); ok {
		return nil, fmt.Errorf("%s:%d: %s", file, semantic.Line, semantic.Message)
	} else if err != nil {
		return nil, err
	}
	return state.NewFunctionFromProto(compiled), nil
}

// call runs a function and returns its first two results. An error names file and line.
func call(state *lua.LState, function *lua.LFunction, arguments ...lua.LValue) (results [2]lua.LValue, err error) {
	err = state.CallByParam(lua.P{Fn: function, NRet: len(results), Protect: true}, arguments...)
	if failure, ok := errors.AsType[*lua.ApiError](err); ok {
		return results, errors.New(validText(failure.Object.String()))
	} else if err != nil {
		return results, err
	}
	defer state.Pop(len(results))
	return [2]lua.LValue{state.Get(-2), state.Get(-1)}, nil
}
