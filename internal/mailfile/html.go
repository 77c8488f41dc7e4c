package mailfile

import (
	"errors"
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

	ordinal    = regexp.MustCompile(`^(st|nd|rd|th|e|er|re|[®™*])$`)
	htmlSpaces = regexp.MustCompile(`[ \t\n\f]+`)
	blankLines = regexp.MustCompile(`\n{3,}`)
)

// readHTML returns the words of a page, and spells out the formatting that changes what they mean.
func readHTML(source string, work *int) (content, error) {
	if strings.Count(source, "<") > mostTags {
		return content{}, errTooLarge
	}
	root, err := html.Parse(strings.NewReader(withoutUnclosed(source)))
	if err != nil { // it is nested too deep
		return content{}, errTooLarge
	}
	p := page{sheet: readStyleSheets(root), work: work}
	p.children(root)
	if p.isTooLarge() {
		return content{}, errTooLarge
	}
	lines := strings.Split(strings.ReplaceAll(string(p.text), "\u00a0", " "), "\n")
	for i, line := range lines {
		if line != "-- " {
			lines[i] = strings.TrimRight(line, " ")
		}
	}
	return content{text: strings.Trim(blankLines.ReplaceAllString(strings.Join(lines, "\n"), "\n\n"), "\n"), formatted: p.formatted}, nil
}

var (
	selfClosed = regexp.MustCompile(`(?i)<(?:title|style|script)\b[^<>]*/>`)
	titleStart = regexp.MustCompile(`(?i)<title>`)
)

// withoutUnclosed removes the tags that would swallow the rest of a page.
func withoutUnclosed(source string) string {
	source = selfClosed.ReplaceAllString(source, "")
	if !strings.Contains(strings.ToLower(source), "</title") {
		return titleStart.ReplaceAllString(source, "")
	}
	return source
}

type page struct {
	text          []byte
	work          *int // bytes written, even if again with marks round them, and bytes of attributes read
	sheet         styleSheet
	font          *symbolFont // nil for a font of letters
	afterExponent bool        // a digit must not join it
	preformatted  bool
	formatted     bool
}

// These bound the work, since a few spanning cells or nested quotations can make a great deal of text.
const mostTags, mostWork = 200_000, 8 << 20

var errTooLarge = errors.New("the mail's HTML is too large or too deeply nested: send it as plain text")

func (p *page) isTooLarge() bool { return *p.work > mostWork }

func (p *page) write(text string) {
	if first, _ := utf8.DecodeRuneInString(text); p.afterExponent && unicode.IsDigit(first) {
		text = " " + text
	}
	p.afterExponent = p.afterExponent && text == ""
	*p.work += len(text)
	if !p.isTooLarge() {
		p.text = append(p.text, text...)
	}
}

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

func (p *page) endWord() {
	if !unicode.IsSpace(p.last()) {
		p.write(" ")
	}
}

func (p *page) children(node *html.Node) {
	for child := range node.ChildNodes() {
		switch {
		case child.Type == html.ElementNode:
			p.element(child)
		case child.Type != html.TextNode:
		case p.font != nil && strings.TrimSpace(child.Data) != "":
			p.write(p.font.read(htmlSpaces.ReplaceAllString(child.Data, " ")))
			p.formatted = true
		case p.preformatted:
			p.write(child.Data)
		case p.last() == ' ' || p.last() == '\n':
			p.write(strings.TrimLeft(htmlSpaces.ReplaceAllString(child.Data, " "), " "))
		default:
			p.write(htmlSpaces.ReplaceAllString(child.Data, " "))
		}
	}
}

// takeBack removes and returns what has been written from start on.
func (p *page) takeBack(start int) string {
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

// styleOf counts its work, since the parser may copy one long attribute to many elements.
func (p *page) styleOf(node *html.Node) style {
	if p.isTooLarge() {
		return 0
	}
	for _, each := range node.Attr {
		if each.Key != "src" { // which may hold a whole image, and is not read
			*p.work += len(each.Key) + len(each.Val)
		}
	}
	return p.sheet.styleOf(node)
}

func (p *page) element(node *html.Node) {
	tag, style := node.Data, p.styleOf(node)
	if slices.Contains(unseenTags, tag) || style.has(styleHidden) || p.isTooLarge() {
		return
	}
	if families := fontOf(node); families != "" {
		defer func(outer *symbolFont) { p.font = outer }(p.font)
		p.font = fontNamed(families)
	}
	if style.has(stylePreformatted) && !p.preformatted {
		p.preformatted = true
		defer func() { p.preformatted = false }()
	}
	if style.has(styleBlock) {
		p.endLine()
		defer p.endLine()
	} else if style.has(styleCell) {
		p.endWord()
		defer p.endWord()
	}
	switch {
	case style.mark() != "" && style.has(styleRaised):
		p.enclose(node, style.mark()+"^", ")")
	case style.mark() != "":
		p.enclose(node, style.mark(), ")")
	case style.has(styleRaised):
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
		start := len(p.text)
		p.children(node)
		for line := range strings.Lines(strings.Trim(p.takeBack(start), "\n")) {
			p.write("> " + line)
		}
		p.endLine()
	case tag == "ol" || tag == "ul":
		p.list(node)
	case tag == "table" && isDataTable(node):
		p.table(node)
	case tag == "select":
		p.choice(node)
	case strings.Contains(tag, "@"): // an address whose brackets were not escaped
		p.write("<" + tag + ">")
		p.children(node)
	default:
		p.children(node)
	}
}

// enclose puts marks round an element's words, and leaves its spaces outside them.
func (p *page) enclose(node *html.Node, opening, closing string) {
	start := len(p.text)
	p.layOut(node)
	text := p.takeBack(start)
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
	p.enclose(node, "^", "")
	p.afterExponent = true
}
