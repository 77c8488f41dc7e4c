package email

import (
	"slices"
	"strings"

	"golang.org/x/net/html"
)

var (
	unseenTags = strings.Fields("head script style title template")
	blockTags  = strings.Fields("p div tr li h1 h2 h3 h4 h5 h6 table ul ol hr pre blockquote")
)

// textOfHTML returns the words of a page. A blockquote becomes "> " lines, as in plain mail.
func textOfHTML(page string) string {
	root, err := html.Parse(strings.NewReader(page))
	if err != nil {
		return page
	}
	var text pageText
	text.add(root, false)
	return text.String()
}

type pageText struct{ strings.Builder }

func (t *pageText) endLine() {
	if t.Len() > 0 && !strings.HasSuffix(t.String(), "\n") {
		t.WriteByte('\n')
	}
}

func (t *pageText) add(node *html.Node, preformatted bool) {
	isBlock := node.Type == html.ElementNode && slices.Contains(blockTags, node.Data)
	switch {
	case node.Type == html.TextNode && preformatted:
		t.WriteString(node.Data)
	case node.Type == html.TextNode && (strings.TrimSpace(node.Data) != "" || !strings.HasSuffix(t.String(), "\n")):
		t.WriteString(strings.ReplaceAll(node.Data, "\n", " "))
	case node.Type != html.ElementNode:
	case slices.Contains(unseenTags, node.Data):
		return
	case node.Data == "br":
		t.WriteByte('\n')
	case node.Data == "td" || node.Data == "th":
		t.WriteByte(' ')
	case isBlock:
		t.endLine()
	}
	inside := t
	if node.Data == "blockquote" {
		inside = new(pageText)
	}
	for child := range node.ChildNodes() {
		inside.add(child, preformatted || node.Data == "pre")
	}
	if inside != t {
		for line := range strings.Lines(inside.String()) {
			t.WriteString("> " + line)
		}
	}
	if isBlock {
		t.endLine()
	}
}
