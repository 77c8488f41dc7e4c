package mailfile

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"
)

func numberOf(node *html.Node, name string, usual int) int {
	if number, err := strconv.Atoi(valueOf(node, name)); err == nil {
		return number
	}
	return usual
}

func childrenNamed(node *html.Node, tags ...string) (found []*html.Node) {
	for child := range node.ChildNodes() {
		if child.Type == html.ElementNode && slices.Contains(tags, child.Data) {
			found = append(found, child)
		}
	}
	return found
}

// list numbers the items of an ordered one, since the text may refer to them.
func (p *page) list(node *html.Node) {
	number, step := numberOf(node, "start", 1), 1
	if _, reversed := attribute(node, "reversed"); reversed {
		number, step = numberOf(node, "start", len(childrenNamed(node, "li"))), -1
	}
	numbering := numberingOf(node)
	for child := range node.ChildNodes() {
		p.endLine()
		if child.Type == html.TextNode {
			p.write(OneLine(child.Data))
			continue
		}
		if child.Type != html.ElementNode || p.styleOf(child).has(styleHidden) {
			continue
		}
		label := ""
		if child.Data == "li" && node.Data == "ol" {
			number, p.formatted = numberOf(child, "value", number), true
			label, number = itemLabel(number, numbering)+". ", number+step
		} else if child.Data == "li" {
			label = "• "
		}
		start := len(p.text)
		p.element(child)
		p.write(label + strings.ReplaceAll(strings.TrimSpace(p.takeBack(start)), "\n", "\n  "))
	}
	p.endLine()
}

var listStyle = regexp.MustCompile(`(?i)list-style[\w-]*\s*:[^;]*(?:lower|upper)-(alpha|latin|roman)`)

// numberingOf returns a list's type, as the attribute gives that.
func numberingOf(list *html.Node) string {
	found := listStyle.FindStringSubmatch(valueOf(list, "style"))
	switch {
	case found == nil:
		return valueOf(list, "type")
	case strings.EqualFold(found[1], "roman"):
		return "i"
	}
	return "a"
}

func itemLabel(number int, style string) string {
	romans := strings.Fields("i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx")
	switch {
	case strings.EqualFold(style, "a") && number >= 1 && number <= 'z'-'a'+1:
		return string(rune(style[0]) + rune(number) - 1)
	case strings.EqualFold(style, "i") && number >= 1 && number <= len(romans):
		return romans[number-1]
	}
	return strconv.Itoa(number)
}

func rowsOf(table *html.Node) (rows []*html.Node) {
	for _, section := range childrenNamed(table, "thead", "tbody", "tfoot") {
		rows = append(rows, childrenNamed(section, "tr")...)
	}
	return rows
}

// isDataTable tells a table of values from one that only lays a page out.
func isDataTable(table *html.Node) bool {
	rowsNeeded := 1
	for inner := range table.Descendants() {
		if inner.Type == html.ElementNode && inner.Data == "table" {
			rowsNeeded = 2 // a layout has one row of columns, with tables inside
			break
		}
	}
	withColumns := slices.DeleteFunc(rowsOf(table), func(row *html.Node) bool { return len(childrenNamed(row, "td", "th")) < 2 })
	return valueOf(table, "role") != "presentation" && len(withColumns) >= rowsNeeded
}

// table gives every column of every row a word, so that no value moves under another heading.
func (p *page) table(node *html.Node) {
	const widest = 32 // columns that one cell may span
	for _, caption := range childrenNamed(node, "caption") {
		p.element(caption)
	}
	p.endLine()
	rowsLeft := map[int]int{} // by column, of a cell from above that spans them
	rows := rowsOf(node)
	for _, row := range rows {
		style := p.styleOf(row) | p.styleOf(row.Parent)
		if style.has(styleHidden) || p.isTooLarge() {
			continue
		}
		var cells []string
		skipSpanned := func() {
			for rowsLeft[len(cells)] > 0 {
				rowsLeft[len(cells)]--
				cells = append(cells, "(as above)")
			}
		}
		for _, cell := range childrenNamed(row, "td", "th") {
			if p.styleOf(cell).has(styleHidden) {
				continue
			}
			skipSpanned()
			words := p.cell(cell)
			for range min(max(numberOf(cell, "colspan", 1), 1), widest) {
				rowsLeft[len(cells)] = numberOf(cell, "rowspan", 1) - 1
				cells, words = append(cells, words), "(same cell)"
			}
		}
		skipSpanned()
		line := strings.Join(cells, " | ")
		if mark := style.mark(); mark != "" {
			line, p.formatted = mark+line+")", true
		}
		p.write(line + "\n")
	}
	p.formatted = p.formatted || len(rows) > 1
}

func (p *page) cell(node *html.Node) string {
	start := len(p.text)
	p.element(node)
	words := OneLine(strings.ReplaceAll(strings.TrimSpace(p.takeBack(start)), "\n", ", "))
	return cmp.Or(words, "(blank)")
}
