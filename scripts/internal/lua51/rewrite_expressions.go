package lua51

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/gopher-lua/ast"
)

func text(line int, value string) ast.Expr { return at(line, &ast.StringExpr{Value: value}) }

func (r *rewriter) expressions(expressions []ast.Expr) []ast.Expr {
	rewritten := make([]ast.Expr, len(expressions))
	for i, expression := range expressions {
		rewritten[i] = r.expression(expression)
	}
	return rewritten
}

func (r *rewriter) expression(expression ast.Expr) ast.Expr {
	line := expression.Line()
	switch e := expression.(type) {
	case *ast.NumberExpr:
		return r.number(e)
	case *ast.FunctionExpr:
		r.function(e, &scope{})
	case *ast.FuncCallExpr:
		r.call(e)
	case *ast.TableExpr:
		return r.table(e)
	case *ast.AttrGetExpr:
		if !isPlainField(e) {
			return r.operate(line, opIndex, e.Object, e.Key)
		}
		e.SetLine(r.markOperands(line, e.Object))
		e.Object = r.expression(e.Object)
	case *ast.StringConcatOpExpr:
		return r.operate(line, opConcat, concatenated(e)...)
	case *ast.UnaryLenOpExpr:
		return r.operate(line, opLength, e.Expr)
	case *ast.ArithmeticOpExpr:
		return r.arithmetic(e)
	case *ast.UnaryMinusOpExpr:
		e.SetLine(r.markOperands(line, e.Expr))
		e.Expr = r.expression(e.Expr)
	case *ast.UnaryNotOpExpr:
		e.Expr = r.expression(e.Expr)
	case *ast.LogicalOpExpr:
		e.Lhs, e.Rhs = r.expression(e.Lhs), r.expression(e.Rhs)
	case *ast.RelationalOpExpr:
		e.Lhs, e.Rhs = r.expression(e.Lhs), r.expression(e.Rhs)
	}
	return expression
}

// isPlainField reports whether the machine can be left to get or set a field: its key is a
// string, and its object will be in a register.
func isPlainField(field *ast.AttrGetExpr) bool {
	_, named := field.Key.(*ast.StringExpr)
	_, ofConstant := field.Object.(ast.ConstExpr)
	return named && !ofConstant
}

// variable returns the name of an expression that has not been rewritten yet, or nil.
func (r *rewriter) variable(expression ast.Expr) *variable {
	switch e := expression.(type) {
	case *ast.IdentExpr:
		if !strings.HasPrefix(e.Value, "(") {
			return r.scope.resolve(e.Value)
		}
	case *ast.AttrGetExpr:
		field := &variable{kind: fieldVariable, name: anyField, owner: r.variable(e.Object)}
		if key, named := e.Key.(*ast.StringExpr); named {
			field.name = key.Value
		}
		return field
	}
	return nil
}

func (r *rewriter) variables(expressions []ast.Expr) (variables []*variable) {
	for _, expression := range expressions {
		variables = append(variables, r.variable(expression))
	}
	return variables
}

func (r *rewriter) markOperands(line int, operands ...ast.Expr) int {
	return r.mark(&site{line: line, operands: r.variables(operands)})
}

// operate calls one of our operators, with exactly one value from each operand.
func (r *rewriter) operate(line int, name operator, operands ...ast.Expr) *ast.FuncCallExpr {
	mark := r.markOperands(line, operands...)
	operands = r.expressions(operands)
	keepOneValue(operands[len(operands)-1])
	return at(mark, &ast.FuncCallExpr{Func: text(line, name.constant()), Args: operands, AdjustRet: true})
}

func keepOneValue(expression ast.Expr) {
	switch e := expression.(type) {
	case *ast.FuncCallExpr:
		e.AdjustRet = true
	case *ast.Comma3Expr:
		e.AdjustRet = true
	}
}

func concatenated(e *ast.StringConcatOpExpr) []ast.Expr {
	if rest, more := e.Rhs.(*ast.StringConcatOpExpr); more {
		return append([]ast.Expr{e.Lhs}, concatenated(rest)...)
	}
	return []ast.Expr{e.Lhs, e.Rhs}
}

func (r *rewriter) arithmetic(e *ast.ArithmeticOpExpr) ast.Expr {
	switch e.Operator {
	case "%":
		return r.operate(e.Line(), opModulo, e.Lhs, e.Rhs)
	case "^":
		return r.operate(e.Line(), opPower, e.Lhs, e.Rhs)
	}
	e.SetLine(r.markOperands(e.Line(), e.Lhs, e.Rhs))
	e.Lhs, e.Rhs = r.expression(e.Lhs), r.expression(e.Rhs)
	return e
}

// number spells a numeral so that the compiler cannot take it for octal.
func (r *rewriter) number(e *ast.NumberExpr) ast.Expr {
	value, valid := parseNumber(e.Value)
	switch {
	case !valid && r.err == nil:
		r.err = fmt.Errorf("%d: malformed number near %q", e.Line(), e.Value)
	case math.IsInf(value, 1):
		e.Value = "inf"
	default:
		e.Value = strconv.FormatFloat(value, 'e', -1, 64)
	}
	return e
}

func (r *rewriter) function(e *ast.FunctionExpr, inner *scope) {
	r.functions++
	inner.outer, r.scope = r.scope, inner
	inner.declare(e.ParList.Names...)
	if e.ParList.HasVargs {
		inner.declare("arg")
	}
	e.Stmts = r.body(e.Stmts)
	r.scope = inner.outer
}

func (r *rewriter) call(e *ast.FuncCallExpr) {
	place := &site{line: e.Line(), isCall: true, operands: r.variables(e.Args)}
	e.SetLine(r.mark(place))
	if e.Func == nil {
		place.subject = &variable{kind: methodVariable, name: e.Method, owner: r.variable(e.Receiver)}
		e.Receiver = r.expression(e.Receiver)
	} else {
		place.subject = r.variable(e.Func)
		e.Func = r.orItself(r.expression(e.Func))
	}
	callee := place.subject.lastName()
	for i, argument := range e.Args {
		if r.meansOneValue(callee, i+1, argument) {
			keepOneValue(argument)
		}
		e.Args[i] = r.expression(argument)
		if callee != "type" && callee != "tostring" {
			e.Args[i] = r.orItself(e.Args[i])
		}
	}
}

// needArgument are functions that take nil, but not the lack of a value that table.remove gives for an empty list.
var needArgument = []string{"tostring", "tonumber", "type", "insert", "format"}

// meansOneValue finds two slips that can only go wrong in Lua 5.1, but that scripts for released versions get away with.
// One is that lack of a value. The other is the count of gsub, which would be tonumber's base or a fourth argument of insert.
func (r *rewriter) meansOneValue(callee string, place int, argument ast.Expr) bool {
	call, isCall := argument.(*ast.FuncCallExpr)
	if !isCall {
		return false
	}
	path := ""
	if function := r.variable(call.Func); function != nil {
		path = function.path()
	}
	if call.Method == "gsub" || path == "string.gsub" {
		return callee == "tonumber" && place == 1 || callee == "insert" && place == 3
	}
	return path == "table.remove" && slices.Contains(needArgument, callee)
}

// orItself lets `local f = function() f() end` call itself, or hand itself on, where
// there is no other f. Lua 5.1 could only fail there, but scripts for released versions rely on it.
func (r *rewriter) orItself(expression ast.Expr) ast.Expr {
	name, isName := expression.(*ast.IdentExpr)
	if !isName {
		return expression
	}
	function := r.scope.beingNamed(name.Value)
	if function == nil || r.scope.resolve(name.Value).kind != globalVariable {
		return expression
	}
	function.recursive = true
	return at(name.Line(), &ast.LogicalOpExpr{Operator: "or", Lhs: name, Rhs: identifier(name.Line(), selfAlias(name.Value))})
}
