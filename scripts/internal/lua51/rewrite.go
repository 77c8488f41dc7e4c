package lua51

import (
	"slices"
	"strconv"

	"github.com/yuin/gopher-lua/ast"
)

// A rewriter changes a syntax tree into one with the same meaning in Lua 5.1, which
// gopher-lua v1.1.2 compiles and runs correctly. This file has the statements.
type rewriter struct {
	scope     *scope
	sites     []*site
	functions int // rewritten so far
	err       error
}

// The rewriter's own locals have names in brackets, which no script can spell.
const gotoGuard, breakGuard = "(goto)", "(break)"

// at gives a node a line.
func at[N ast.PositionHolder](line int, node N) N {
	node.SetLine(line)
	return node
}

// mark returns a negative line that stands for a site. The compiler gives it to the node's instructions.
func (r *rewriter) mark(place *site) int {
	r.sites = append(r.sites, place)
	return -len(r.sites)
}

func (r *rewriter) siteAt(mark int) (line int, place *site) {
	if mark >= 0 {
		return mark, nil
	}
	place = r.sites[-mark-1]
	return place.line, place
}

func identifier(line int, name string) ast.Expr { return at(line, &ast.IdentExpr{Value: name}) }

func local(line int, names []string, values ...ast.Expr) ast.Stmt {
	return at(line, &ast.LocalAssignStmt{Names: names, Exprs: values})
}

func assignment(line int, target, value ast.Expr) ast.Stmt {
	return at(line, &ast.AssignStmt{Lhs: []ast.Expr{target}, Rhs: []ast.Expr{value}})
}

// body rewrites a function's statements.
func (r *rewriter) body(statements []ast.Stmt) []ast.Stmt {
	if !hasGoto(statements) {
		return r.statements(statements)
	}
	r.scope.declare(gotoGuard)
	return append([]ast.Stmt{local(statements[0].Line(), []string{gotoGuard})}, r.statements(statements)...)
}

func hasGoto(statements []ast.Stmt) bool {
	return slices.ContainsFunc(statements, func(statement ast.Stmt) bool {
		switch s := statement.(type) {
		case *ast.GotoStmt:
			return true
		case *ast.IfStmt:
			return hasGoto(s.Then) || hasGoto(s.Else)
		case *ast.DoBlockStmt:
			return hasGoto(s.Stmts)
		case *ast.WhileStmt:
			return hasGoto(s.Stmts)
		case *ast.RepeatStmt:
			return hasGoto(s.Stmts)
		case *ast.NumberForStmt:
			return hasGoto(s.Stmts)
		case *ast.GenericForStmt:
			return hasGoto(s.Stmts)
		}
		return false
	})
}

func (r *rewriter) statements(statements []ast.Stmt) (rewritten []ast.Stmt) {
	for _, statement := range statements {
		if s, declares := statement.(*ast.LocalAssignStmt); declares {
			rewritten = append(rewritten, r.locals(s)...)
		} else {
			rewritten = append(rewritten, r.statement(statement))
		}
	}
	return rewritten
}

func (r *rewriter) block(statements []ast.Stmt) []ast.Stmt {
	defer r.scope.enterBlock()()
	return r.statements(statements)
}

func (r *rewriter) statement(statement ast.Stmt) ast.Stmt {
	switch s := statement.(type) {
	case *ast.AssignStmt:
		if len(s.Lhs) == 1 && len(s.Rhs) == 1 {
			return r.assign(s.Line(), s.Lhs[0], s.Rhs[0])
		}
		return r.assignSeveral(s)
	case *ast.FuncDefStmt:
		return r.define(s)
	case *ast.FuncCallStmt:
		s.Expr = r.expression(s.Expr)
	case *ast.ReturnStmt:
		s.Exprs = r.expressions(s.Exprs)
	case *ast.DoBlockStmt:
		s.Stmts = r.block(s.Stmts)
	case *ast.IfStmt:
		s.Condition, s.Then, s.Else = r.condition(s.Condition), r.block(s.Then), r.block(s.Else)
	case *ast.WhileStmt, *ast.RepeatStmt, *ast.NumberForStmt, *ast.GenericForStmt:
		r.loop(s)
	}
	return statement
}

func (r *rewriter) loop(statement ast.Stmt) {
	defer r.scope.enterBlock()()
	line := statement.Line()
	switch s := statement.(type) {
	case *ast.WhileStmt:
		s.Condition = r.condition(s.Condition)
		s.Stmts = r.loopBody(line, s.Stmts)
	case *ast.RepeatStmt:
		s.Stmts = r.loopBody(line, s.Stmts)
		s.Condition = r.condition(s.Condition)
	case *ast.NumberForStmt:
		s.Init, s.Limit = r.forNumber(s.Init, "initial value"), r.forNumber(s.Limit, "limit")
		if s.Step != nil {
			s.Step = r.forNumber(s.Step, "step")
		}
		r.scope.declare("(for index)", "(for limit)", "(for step)", s.Name)
		s.Stmts = r.loopBody(line, s.Stmts)
	case *ast.GenericForStmt:
		s.Exprs = []ast.Expr{at(line, &ast.FuncCallExpr{Func: text(line, opIterate.constant()), Args: r.expressions(s.Exprs)})}
		r.scope.declare("(for generator)", "(for state)", "(for control)")
		r.scope.declare(s.Names...)
		s.Stmts = r.loopBody(line, s.Stmts)
	}
}

func (r *rewriter) forNumber(value ast.Expr, role string) ast.Expr {
	line := value.Line()
	if _, isNumber := value.(*ast.NumberExpr); isNumber {
		return r.expression(value)
	}
	return r.operate(line, opForNumber, value, text(line, role))
}

// loopBody makes a break close the locals of the blocks that it leaves. The compiler does that
// only if a closure holds a local of the loop's own block, so this adds one that is never made.
//
// The guard's first instruction also keeps the loop from starting with a jump, which the compiler would follow wrongly.
func (r *rewriter) loopBody(line int, statements []ast.Stmt) []ast.Stmt {
	r.scope.declare(breakGuard)
	guard := []ast.Stmt{local(line, []string{breakGuard})}
	before := r.functions
	statements = r.statements(statements)
	if r.functions > before {
		holds := at(line, &ast.ReturnStmt{Exprs: []ast.Expr{identifier(line, breakGuard)}})
		closure := at(line, &ast.FunctionExpr{ParList: &ast.ParList{}, Stmts: []ast.Stmt{holds}})
		never := []ast.Stmt{assignment(line, identifier(line, breakGuard), closure)}
		guard = append(guard, at(line, &ast.IfStmt{Condition: identifier(line, breakGuard), Then: never}))
	}
	return append(guard, statements...)
}

// condition hides nil and false from the compiler, which would make a bare jump of them.
func (r *rewriter) condition(expression ast.Expr) ast.Expr {
	switch e := expression.(type) {
	case *ast.NilExpr, *ast.FalseExpr:
		return at(e.Line(), &ast.RelationalOpExpr{Operator: "~=", Lhs: text(e.Line(), ""), Rhs: text(e.Line(), "")})
	case *ast.UnaryNotOpExpr:
		e.Expr = r.condition(e.Expr)
	case *ast.LogicalOpExpr:
		e.Lhs, e.Rhs = r.condition(e.Lhs), r.condition(e.Rhs)
	default:
		return r.expression(e)
	}
	return expression
}

// locals tells `local function f` from `local f = function`, which the compiler does not.
// Only in the first is f visible inside the function (§ 2.5.9), and only that has a last line.
func (r *rewriter) locals(s *ast.LocalAssignStmt) []ast.Stmt {
	var function *ast.FunctionExpr
	if len(s.Names) == 1 && len(s.Exprs) == 1 {
		function, _ = s.Exprs[0].(*ast.FunctionExpr)
	}
	switch {
	case function == nil:
		s.Exprs = r.expressions(s.Exprs)
		r.scope.declare(s.Names...)
	case s.LastLine() != 0:
		r.scope.declare(s.Names...)
		r.function(function, &scope{})
	default:
		return r.localFromFunction(s.Line(), s.Names[0], function)
	}
	return []ast.Stmt{s}
}

func selfAlias(name string) string { return "(self " + name + ")" }

func (r *rewriter) localFromFunction(line int, name string, function *ast.FunctionExpr) []ast.Stmt {
	inner := &scope{selfName: name}
	r.function(function, inner)
	if inner.recursive {
		r.scope.declare(selfAlias(name), name)
		return []ast.Stmt{local(line, []string{selfAlias(name)}, function), local(line, []string{name}, identifier(line, selfAlias(name)))}
	}
	r.scope.declare(name)
	// With a second value, which is dropped, the compiler declares the name afterwards.
	return []ast.Stmt{local(line, []string{name}, function, at(line, &ast.NilExpr{}))}
}

// define turns `function a.b:c() end` into the assignment that it stands for.
func (r *rewriter) define(s *ast.FuncDefStmt) ast.Stmt {
	target := s.Name.Func
	if target == nil {
		target = at(s.Line(), &ast.AttrGetExpr{Object: s.Name.Receiver, Key: text(s.Line(), s.Name.Method)})
		s.Func.ParList.Names = append([]string{"self"}, s.Func.ParList.Names...)
	}
	return r.assign(s.Line(), target, s.Func)
}

func (r *rewriter) assign(line int, target, value ast.Expr) ast.Stmt {
	if field, isField := target.(*ast.AttrGetExpr); isField && !isPlainField(field) {
		call := r.operate(line, opAssign, field.Object, field.Key, value)
		call.AdjustRet = false
		return at(line, &ast.FuncCallStmt{Expr: call})
	}
	variable := r.variable(target)
	target, value = r.expression(target), r.expression(value)
	if variable.kind != localVariable || !overwritesEarly(value) {
		return assignment(line, target, value)
	}
	const held = "(value)"
	return at(line, &ast.DoBlockStmt{Stmts: []ast.Stmt{local(line, []string{held}, value), assignment(line, target, identifier(line, held))}})
}

// overwritesEarly reports whether the compiler would use a local as scratch space while it
// works out the local's new value, as in `s = (s:gsub(...))` and `x = (a.b or c) and x`.
func overwritesEarly(value ast.Expr) bool {
	switch value.(type) {
	case *ast.LogicalOpExpr, *ast.FuncCallExpr, *ast.Comma3Expr:
		return true
	}
	return false
}

// assignSeveral sends `a, b = b, a` through temporaries: the compiler would assign a before it reads it.
func (r *rewriter) assignSeveral(s *ast.AssignStmt) ast.Stmt {
	defer r.scope.enterBlock()()
	line := s.Line()
	block := at(line, &ast.DoBlockStmt{})
	hold := func(wanted int, values ...ast.Expr) (held []ast.Expr) {
		var names []string
		for i := range wanted {
			names = append(names, "("+strconv.Itoa(len(r.scope.locals)+i)+")")
			held = append(held, identifier(line, names[i]))
		}
		block.Stmts = append(block.Stmts, local(line, names, r.expressions(values)...))
		r.scope.declare(names...)
		return held
	}
	for _, target := range s.Lhs {
		field, isField := target.(*ast.AttrGetExpr)
		if !isField {
			continue
		}
		plain := isPlainField(field)
		field.Object = hold(1, field.Object)[0]
		if !plain {
			field.Key = hold(1, field.Key)[0]
		}
	}
	// lua5.1 assigns from the right.
	for i, value := range slices.Backward(hold(len(s.Lhs), s.Rhs...)) {
		block.Stmts = append(block.Stmts, r.assign(line, s.Lhs[i], value))
	}
	return block
}
