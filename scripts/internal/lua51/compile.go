package lua51

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/parse"
)

// Compile turns the text of a file into a function. Its error names the file and the line.
func Compile(state *lua.LState, file, source string) (*lua.LFunction, error) {
	if strings.HasPrefix(source, "#") {
		source = "--" + source
	}
	return threadOf(state).interpreter.compile(file, source, false)
}

func (in *Interpreter) compile(name, source string, internal bool) (*lua.LFunction, error) {
	chunk, err := parse.Parse(strings.NewReader(source), name)
	if syntax, ok := errors.AsType[*parse.Error](err); ok {
		return nil, explainSyntax(name, source, syntax)
	} else if err != nil {
		return nil, err
	}
	r := &rewriter{scope: &scope{}}
	chunk = r.body(chunk)
	if r.err != nil {
		return nil, fmt.Errorf("%s:%w", name, r.err)
	}
	compiled, err := lua.Compile(chunk, name)
	if semantic, ok := errors.AsType[*lua.CompileError](err); ok {
		line, _ := r.siteAt(semantic.Line)
		return nil, fmt.Errorf("%s:%d: %s", name, line, semantic.Message)
	} else if err != nil {
		return nil, err
	}
	in.link(compiled, r, internal)
	return in.template.NewFunctionFromProto(compiled), nil
}

func explainSyntax(name, source string, syntax *parse.Error) error {
	if syntax.Pos.Line == parse.EOF {
		last := strings.Count(strings.TrimRight(source, blanks), "\n") + 1
		return fmt.Errorf("%s:%d: %s at the end of the file: is an `end` or a bracket missing?", name, last, syntax.Message)
	}
	return fmt.Errorf("%s:%d: %s near %q%s", name, syntax.Pos.Line, syntax.Message, syntax.Token, syntaxHint(source, syntax))
}

// link finishes a compiled function and those inside it: it puts in the operators, and
// turns the rewriter's marks back into lines.
func (in *Interpreter) link(compiled *lua.FunctionProto, r *rewriter, internal bool) {
	for i, constant := range compiled.Constants {
		if text, isText := constant.(lua.LString); isText && in.operators[string(text)] != nil {
			compiled.Constants[i] = in.operators[string(text)]
		}
	}
	table := &siteTable{sites: make([]*site, len(compiled.Code)), internal: internal}
	for pc, mark := range compiled.DbgSourcePositions {
		compiled.DbgSourcePositions[pc], table.sites[pc] = r.siteAt(mark)
	}
	compiled.Constants = append(compiled.Constants, table)
	mendGotos(compiled)
	// A tail call copies one register too few.
	compiled.NumUsedRegisters++
	// The compiler leaves room for a thousand instructions in every function.
	compiled.Code = slices.Clone(compiled.Code)
	compiled.DbgSourcePositions = slices.Clone(compiled.DbgSourcePositions)
	for _, inner := range compiled.FunctionPrototypes {
		in.link(inner, r, internal)
	}
}

// mendGotos stops a goto from cutting every closure loose from its locals. The compiler
// closes from register 0 where it has nothing to close, and the rewriter has kept that register unused.
func mendGotos(compiled *lua.FunctionProto) {
	if !slices.ContainsFunc(compiled.DbgLocals, func(local *lua.DbgLocalInfo) bool { return local.Name == gotoGuard }) {
		return
	}
	for pc, code := range compiled.Code {
		if instruction(code).opcode() == lua.OP_CLOSE && instruction(code).a() == 0 {
			compiled.Code[pc] = noOperation
		}
	}
}
