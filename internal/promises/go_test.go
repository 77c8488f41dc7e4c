package promises

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sitorgate/sitorgate/internal/testkit"
)

// eachSource visits the project's Go files, tests apart, with their folders.
func eachSource(t *testing.T, visit func(folder string, file *ast.File)) {
	testkit.Must(t, filepath.WalkDir(testkit.Root(), func(path string, _ fs.DirEntry, err error) error {
		folder, _ := filepath.Rel(testkit.Root(), filepath.Dir(path))
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || strings.Contains(folder, "testdata") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err == nil {
			visit(filepath.ToSlash(folder), file)
		}
		return err
	}))
}

func TestTheGoAPIIsKept(t *testing.T) {
	var api []string
	eachSource(t, func(folder string, file *ast.File) {
		if slices.Contains(strings.Split(folder, "/"), "internal") || file.Name.Name == "main" || strings.HasPrefix(folder, "plugins/protocol") {
			return
		}
		for _, declaration := range file.Decls {
			for _, line := range describe(declaration) {
				api = append(api, folder+": "+line)
			}
		}
	})
	Keep(t, "go", api)
}

func describe(declaration ast.Decl) (lines []string) {
	if function, ok := declaration.(*ast.FuncDecl); ok {
		receiver := ""
		if function.Recv != nil {
			receiver = written(function.Recv.List[0].Type) + "."
		}
		if function.Name.IsExported() && (receiver == "" || ast.IsExported(strings.TrimPrefix(receiver, "*"))) {
			lines = append(lines, receiver+function.Name.Name+" "+written(function.Type))
		}
		return lines
	}
	for place, spec := range declaration.(*ast.GenDecl).Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			lines = append(lines, describeType(spec)...)
		case *ast.ValueSpec:
			lines = append(lines, describeValues(spec, place)...)
		}
	}
	return lines
}

// describeValues gives a constant's text, or its place in an enumeration. A number, such as a limit, may change.
func describeValues(spec *ast.ValueSpec, place int) (lines []string) {
	for i, name := range spec.Names {
		line := name.Name
		if spec.Type != nil {
			line += " " + written(spec.Type)
		}
		if i >= len(spec.Values) && spec.Type == nil {
			line += " at " + strconv.Itoa(place)
		} else if i < len(spec.Values) && strings.HasPrefix(written(spec.Values[i]), `"`) {
			line += " = " + written(spec.Values[i])
		}
		if name.IsExported() {
			lines = append(lines, line)
		}
	}
	return lines
}

// describeType gives an interface as one line, since a new method breaks whatever implements it.
func describeType(spec *ast.TypeSpec) []string {
	structure, isStruct := spec.Type.(*ast.StructType)
	switch {
	case !spec.Name.IsExported():
		return nil
	case !isStruct:
		return []string{spec.Name.Name + " " + written(spec.Type)}
	}
	lines := []string{spec.Name.Name + " struct"}
	for _, field := range structure.Fields.List {
		kind := written(field.Type)
		if len(field.Names) == 0 && ast.IsExported(strings.TrimPrefix(kind[strings.LastIndexByte(kind, '.')+1:], "*")) {
			lines = append(lines, spec.Name.Name+" embeds "+kind)
		}
		for _, name := range field.Names {
			if name.IsExported() {
				lines = append(lines, spec.Name.Name+"."+name.Name+" "+kind)
			}
		}
	}
	return lines
}

// written leaves out the names of parameters, which may change.
func written(expression ast.Expr) string {
	ast.Inspect(expression, func(node ast.Node) bool {
		if function, ok := node.(*ast.FuncType); ok {
			function.Params, function.Results = unnamed(function.Params), unnamed(function.Results)
		}
		return true
	})
	return types.ExprString(expression)
}

func unnamed(fields *ast.FieldList) *ast.FieldList {
	bare := new(ast.FieldList)
	for i := 0; fields != nil && i < len(fields.List); i++ {
		bare.List = append(bare.List, slices.Repeat([]*ast.Field{{Type: fields.List[i].Type}}, max(len(fields.List[i].Names), 1))...)
	}
	return bare
}
