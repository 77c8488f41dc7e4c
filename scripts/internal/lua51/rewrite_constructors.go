package lua51

import (
	"bytes"
	"slices"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

// The letters of a constructor's shape, one for each value.
const shapeItem, shapeKey, shapeValue = 'i', 'k', 'v'

// table leaves a constructor to the compiler if it has only named fields and a few items. The
// compiler goes wrong at each batch of 50 items, and the machine at a key that is a number.
// Any other becomes short lists of its values, in their order, for construct to sort out.
func (r *rewriter) table(e *ast.TableExpr) ast.Expr {
	line, longestList := e.Line(), lua.FieldsPerFlush-1
	var shape []byte
	var values []ast.Expr
	named, isData := 0, len(e.Fields) > longestList && isLiteral(e)
	for _, field := range e.Fields {
		if field.Key == nil {
			shape = append(shape, shapeItem)
		} else {
			if _, isName := field.Key.(*ast.StringExpr); isName {
				named++
			}
			keepOneValue(field.Value)
			field.Key = r.expression(field.Key)
			shape, values = append(shape, shapeKey, shapeValue), append(values, field.Key)
		}
		field.Value = r.orItself(r.expression(field.Value))
		values = append(values, field.Value)
	}
	if items := bytes.Count(shape, []byte{shapeItem}); items+named == len(e.Fields) && items <= longestList && !isData {
		return e
	}
	for _, value := range values[:len(values)-1] {
		keepOneValue(value)
	}
	var lists []ast.Expr
	for some := range slices.Chunk(values, longestList) {
		list := listOf(line, some)
		if isData {
			list = inOwnFunction(list)
		}
		lists = append(lists, list)
	}
	arguments := []ast.Expr{text(line, string(shape)), listOf(line, lists)}
	return at(line, &ast.FuncCallExpr{Func: text(line, opConstruct.constant()), Args: arguments, AdjustRet: true})
}

// isLiteral reports whether an expression is plain data, with no variable in it.
func isLiteral(expression ast.Expr) bool {
	switch e := expression.(type) {
	case nil, ast.ConstExpr:
		return true
	case *ast.UnaryMinusOpExpr:
		return isLiteral(e.Expr)
	case *ast.TableExpr:
		return !slices.ContainsFunc(e.Fields, func(field *ast.Field) bool { return !isLiteral(field.Key) || !isLiteral(field.Value) })
	}
	return false
}

// inOwnFunction keeps a long table of data quick to compile. The compiler searches all of a function's constants for each new one.
func inOwnFunction(data ast.Expr) ast.Expr {
	line := data.Line()
	function := at(line, &ast.FunctionExpr{ParList: &ast.ParList{}, Stmts: []ast.Stmt{at(line, &ast.ReturnStmt{Exprs: []ast.Expr{data}})}})
	function.SetLastLine(line)
	return at(line, &ast.FuncCallExpr{Func: function, AdjustRet: true})
}

func listOf(line int, items []ast.Expr) ast.Expr {
	list := at(line, &ast.TableExpr{})
	for _, item := range items {
		list.Fields = append(list.Fields, &ast.Field{Value: item})
	}
	return list
}
