package config

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/sitorgate/sitorgate/internal/editdistance"
)

// A place is a table or key of the document, and the type that the schema gives it.
type place struct {
	path string // as in "radio.0.audio"
	name string // its last key
	kind reflect.Type
}

// A schemaWalk checks every key against the schema and notes its line. The TOML
// library would find the same faults, but name them in terms of Go's types.
type schemaWalk struct {
	*document
	parser     unstable.Parser
	counts     map[string]int // entries so far in each array of tables
	lineStarts []int
}

func (d *document) checkSchema(source []byte) {
	w := &schemaWalk{document: d, counts: map[string]int{}}
	offset := 0
	for line := range bytes.Lines(source) {
		w.lineStarts = append(w.lineStarts, offset)
		offset += len(line)
	}
	w.parser.Reset(source)
	root := place{kind: reflect.TypeFor[file]()}
	table, known := root, true
	for w.parser.NextExpression() {
		switch node := w.parser.Expression(); {
		case node.Kind == unstable.Table || node.Kind == unstable.ArrayTable:
			if table, known = w.follow(root, node); known {
				table, known = w.openTable(table, node.Kind == unstable.ArrayTable)
			}
		case known:
			w.checkKeyValue(table, node)
		}
	}
}

// lineAt does not count from the start each time, as the parser would, since a register may have thousands of keys.
func (w *schemaWalk) lineAt(offset int) int {
	before, _ := slices.BinarySearch(w.lineStarts, offset+1)
	return before
}

// follow goes from a table down a dotted key.
func (w *schemaWalk) follow(at place, node *unstable.Node) (place, bool) {
	for keys := node.Key(); keys.Next(); {
		if isTableArray(at.kind) {
			at = at.item(max(w.counts[at.path]-1, 0))
		}
		name := string(keys.Node().Data)
		next := place{path: strings.TrimPrefix(at.path+"."+name, "."), name: name, kind: at.kind}
		w.lines[next.path] = w.lineAt(int(keys.Node().Raw.Offset))
		if at.kind != reflect.TypeFor[freeForm]() {
			if next.kind = keyType(at.kind, name); next.kind == nil {
				w.fail(next.path, fmt.Errorf("unknown key %q: %s", name, suggest(at, name)))
				return at, false
			}
		}
		at = next
	}
	return at, true
}

func (p place) item(index int) place {
	return place{fmt.Sprintf("%s.%d", p.path, index), p.name, p.kind.Elem()}
}

func (w *schemaWalk) openTable(at place, array bool) (place, bool) {
	switch {
	case at.kind == reflect.TypeFor[freeForm](), !array && (at.kind.Kind() == reflect.Struct || at.kind.Kind() == reflect.Map):
		return at, true
	case array && isTableArray(at.kind):
		entry := at.item(w.counts[at.path])
		w.counts[at.path]++
		w.lines[entry.path] = w.lines[at.path]
		return entry, true
	}
	w.fail(at.path, fmt.Errorf("%s must be %s", at.name, describe(at)))
	return at, false
}

func (w *schemaWalk) checkKeyValue(table place, node *unstable.Node) {
	if at, known := w.follow(table, node); known {
		w.checkValue(at, node.Value())
	}
}

var accepted = map[reflect.Kind][]unstable.Kind{
	reflect.String: {unstable.String}, reflect.Bool: {unstable.Bool}, reflect.Int: {unstable.Integer},
	reflect.Float64: {unstable.Integer, unstable.Float}, reflect.Slice: {unstable.Array}, reflect.Struct: {unstable.InlineTable},
	reflect.Map: {unstable.InlineTable},
}

func (w *schemaWalk) checkValue(at place, value *unstable.Node) {
	switch {
	case at.kind == reflect.TypeFor[freeForm](), at.kind == reflect.TypeFor[texts]() && value.Kind == unstable.String:
	case !slices.Contains(accepted[at.kind.Kind()], value.Kind):
		wanted := describe(at)
		if at.kind.Kind() == reflect.String && (value.Kind == unstable.Integer || value.Kind == unstable.Float) {
			wanted += `; if it is a length of time, add its unit too, as in "30s"`
		}
		w.fail(at.path, fmt.Errorf("%s must be %s", at.name, wanted))
	case value.Kind == unstable.Array:
		for items, i := value.Children(), 0; items.Next(); i++ {
			w.checkValue(at.item(i), items.Node())
		}
	case value.Kind == unstable.InlineTable:
		for entries := value.Children(); entries.Next(); {
			w.checkKeyValue(at, entries.Node())
		}
	}
}

func describe(at place) string {
	switch kind := at.kind.Kind(); {
	case isTableArray(at.kind):
		return fmt.Sprintf("a list of tables: start each with [[%s]], in double brackets", at.name)
	case kind == reflect.Map:
		return fmt.Sprintf(`a table, as in %s = { name = "..." }`, at.name)
	case kind == reflect.Struct:
		return fmt.Sprintf("a table: start it with [%s], in single brackets", at.name)
	case at.kind == reflect.TypeFor[[]float64]():
		return "a list of numbers in brackets, as in " + at.name + " = [490000, 518000]"
	case kind == reflect.Bool:
		return "true or false, with no quotes"
	case kind == reflect.Int:
		return "a whole number, with no quotes"
	case kind == reflect.Float64:
		return "a number, with no quotes"
	}
	return `text in quotes, as in ` + at.name + ` = "..."`
}

func isTableArray(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Struct
}

func keysOf(table reflect.Type) (names []string, types []reflect.Type) {
	if isTableArray(table) {
		table = table.Elem()
	}
	if table.Kind() != reflect.Struct {
		return nil, nil
	}
	for _, field := range reflect.VisibleFields(table) {
		if field.Anonymous {
			continue
		}
		kind := field.Type
		if kind.Kind() == reflect.Pointer { // a key whose absence differs from its zero
			kind = kind.Elem()
		}
		names, types = append(names, field.Tag.Get("toml")), append(types, kind)
	}
	return names, types
}

func keyType(table reflect.Type, name string) reflect.Type {
	if table.Kind() == reflect.Map {
		return table.Elem()
	}
	names, types := keysOf(table)
	if i := slices.Index(names, name); i >= 0 {
		return types[i]
	}
	return nil
}

// suggest offers the nearest key of the same table, or else the table that has this one.
func suggest(table place, name string) string {
	names, _ := keysOf(table.kind)
	if len(names) == 0 {
		return table.name + " must be " + describe(table)
	}
	distance := func(known string) int { return editdistance.Between(known, strings.ToLower(name)) }
	nearest := slices.MinFunc(names, func(a, b string) int { return distance(a) - distance(b) })
	tables, types := keysOf(reflect.TypeFor[file]())
	for i, other := range types {
		if keyType(other, name) != nil && distance(nearest) > 1 {
			return fmt.Sprintf(map[bool]string{false: "it belongs under [%s]", true: "it belongs under [[%s]]"}[isTableArray(other)], tables[i])
		}
	}
	if distance(nearest) <= min(2, len(name)/2) {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return "the keys here are " + strings.Join(names, ", ")
}
