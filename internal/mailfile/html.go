package mailfile

import (
	"bytes"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/html"
)

var (
	unseenTags = strings.Fields("head script style title template")
	blockTags  = strings.Fields(`h1 h2 h3 h4 h5 h6 p div li tr td th table caption ul ol dl dt dd pre address article aside center
		details summary fieldset legend figure figcaption footer form header main nav section option`)

	hiddenStyle = regexp.MustCompile(`(?i)display\s*:\s*none`)
	struckStyle = regexp.MustCompile(`(?i)line-through`)
	raisedStyle = regexp.MustCompile(`(?i)vertical-align\s*:\s*super`)
	pixel       = regexp.MustCompile(`^[0-2](px)?$`)
	ordinal     = regexp.MustCompile(`^(st|nd|rd|th|e|er|re|[®™*])$`)
	htmlSpaces  = regexp.MustCompile(`[ \t\n\f]+`)
	blankLines  = regexp.MustCompile(`\n{3,}`)
	anyTag      = regexp.MustCompile(`<[^>]*>`)
)

// readHTML returns the words of a page, and spells out the formatting that changes what they mean.
func readHTML(source string) content {
	root, err := html.Parse(strings.NewReader(source))
	if err != nil { // it is nested too deep
		return content{text: html.UnescapeString(anyTag.ReplaceAllString(source, " "))}
	}
	p := page{classes: classStyles(source)}
	p.children(root)
	lines := strings.Split(strings.ReplaceAll(string(p.text), "\u00a0", " "), "\n")
	for i, line := range lines {
		if line != "-- " {
			lines[i] = strings.TrimRight(line, " ")
		}
	}
	return content{text: strings.Trim(blankLines.ReplaceAllString(strings.Join(lines, "\n"), "\n\n"), "\n"), formatted: p.formatted}
}

type page struct {
	text         []byte
	classes      map[string]string // their declarations, by name
	preformatted bool
	formatted    bool
}

func (p *page) write(text string) { p.text = append(p.text, text...) }

func (p *page) last() rune {
	if len(p.text) == 0 {
		return '\n'
	}
	r, _ := utf8.DecodeLastRune(p.text)
	return r
}

func (p *page) endLine() {
	if p.last() != '\n' {
		p.write("\n")
	}
}

func (p *page) children(node *html.Node) {
	for child := range node.ChildNodes() {
		switch {
		case child.Type == html.ElementNode:
			p.element(child)
		case child.Type != html.TextNode:
		case p.preformatted:
			p.write(child.Data)
		case p.last() == ' ' || p.last() == '\n':
			p.write(strings.TrimLeft(htmlSpaces.ReplaceAllString(child.Data, " "), " "))
		default:
			p.write(htmlSpaces.ReplaceAllString(child.Data, " "))
		}
	}
}

// inside returns the text of an element's children.
func (p *page) inside(node *html.Node) string {
	start := len(p.text)
	p.children(node)
	text := string(p.text[start:])
	p.text = p.text[:start]
	return text
}

func attribute(node *html.Node, name string) (value string, present bool) {
	for _, each := range node.Attr {
		if each.Key == name {
			return strings.TrimSpace(each.Val), true
		}
	}
	return "", false
}

func valueOf(node *html.Node, name string) string {
	value, _ := attribute(node, name)
	return value
}

var classRule = regexp.MustCompile(`\.([\w-]+)\s*\{([^{}]*)\}`)

// classStyles reads the simplest rules of a page's style sheets, which is where some editors put a strike-through.
func classStyles(source string) map[string]string {
	classes := map[string]string{}
	for _, rule := range classRule.FindAllStringSubmatch(source, -1) {
		classes[rule[1]] = ";" + rule[2]
	}
	return classes
}

func (p *page) classStyle(node *html.Node) (style string) {
	for class := range strings.FieldsSeq(valueOf(node, "class")) {
		style += p.classes[class]
	}
	return style
}

func (p *page) element(node *html.Node) {
	tag, style := node.Data, valueOf(node, "style")+p.classStyle(node)
	switch {
	case slices.Contains(unseenTags, tag) || hiddenStyle.MatchString(valueOf(node, "style")):
	case tag == "del" || tag == "s" || tag == "strike" || struckStyle.MatchString(style):
		p.enclose(node, "(struck out: ", ")")
	case tag == "sup" || raisedStyle.MatchString(style):
		p.superscript(node)
	case tag == "sub" && unicode.IsDigit(p.last()):
		p.enclose(node, "(", ")")
	default:
		p.layOut(node)
	}
}

func (p *page) layOut(node *html.Node) {
	switch tag := node.Data; {
	case tag == "br":
		p.write("\n")
	case tag == "hr":
		p.endLine()
		p.write("---\n")
	case tag == "a":
		p.link(node)
	case tag == "img":
		p.image(node)
	case tag == "input":
		p.input(node)
	case tag == "blockquote":
		p.endLine()
		for line := range strings.Lines(strings.Trim(p.inside(node), "\n")) {
			p.write("> " + line)
		}
		p.endLine()
	case tag == "ol" || tag == "ul":
		p.list(node)
	case tag == "table" && isDataTable(node):
		p.table(node)
	case slices.Contains(blockTags, tag):
		p.endLine()
		was := p.preformatted
		p.preformatted = was || tag == "pre"
		p.children(node)
		p.preformatted = was
		p.endLine()
	default:
		p.children(node)
	}
}

// enclose puts marks round an element's words, and leaves its spaces outside them.
func (p *page) enclose(node *html.Node, opening, closing string) {
	if slices.Contains(blockTags, node.Data) {
		p.endLine()
		defer p.endLine()
	}
	text := p.inside(node)
	if words := strings.TrimSpace(text); words != "" {
		text, p.formatted = strings.Replace(text, words, opening+words+closing, 1), true
	}
	p.write(text)
}

func (p *page) superscript(node *html.Node) {
	if node.FirstChild != nil && ordinal.MatchString(strings.TrimSpace(node.FirstChild.Data)) {
		p.children(node)
		return
	}
	closing := ""
	if next := node.NextSibling; next != nil && next.Type == html.TextNode && strings.IndexFunc(next.Data, unicode.IsDigit) == 0 {
		closing = " "
	}
	p.enclose(node, "^", closing)
}

// link names where a link leads, if its words do not.
func (p *page) link(node *html.Node) {
	start := len(p.text)
	p.children(node)
	words := bytes.ToLower(bytes.TrimSpace(p.text[start:]))
	target, err := url.Parse(unwrapLink(valueOf(node, "href")))
	if err != nil || len(words) == 0 {
		return
	}
	place := strings.TrimPrefix(strings.ToLower(target.Hostname()), "www.")
	if target.Scheme == "mailto" {
		place = strings.ToLower(target.Opaque)
	}
	if !bytes.Contains(words, []byte(place)) {
		p.write(" (link to " + place + ")")
	}
}

func (p *page) image(node *html.Node) {
	switch words := OneLine(valueOf(node, "alt")); {
	case pixel.MatchString(valueOf(node, "width")) || pixel.MatchString(valueOf(node, "height")):
	case words != "":
		p.write("(image: " + words + ")")
	default:
		p.write("(image)")
	}
}

func (p *page) input(node *html.Node) {
	_, checked := attribute(node, "checked")
	switch kind := strings.ToLower(valueOf(node, "type")); {
	case kind == "hidden":
	case kind != "checkbox" && kind != "radio":
		p.write(valueOf(node, "value"))
	case checked:
		p.write("☑ ")
	default:
		p.write("☐ ")
	}
}
