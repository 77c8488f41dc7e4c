package mailfile

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// A style is a set of the kinds of formatting that change what words mean.
type style uint8

const (
	styleHidden style = 1 << iota
	styleStruck
	styleRaised
	styleRed
	styleHighlighted
	styleBlock
	styleCell
	stylePreformatted
)

func (s style) has(kind style) bool { return s&kind != 0 }

// mark opens the words that have a style, or is empty if it needs none.
func (s style) mark() string {
	switch {
	case s.has(styleStruck):
		return "(struck out: "
	case s.has(styleRed):
		return "(in red: "
	case s.has(styleHighlighted):
		return "(highlighted: "
	}
	return ""
}

var tagStyles = map[string]style{
	"del": styleStruck, "s": styleStruck, "strike": styleStruck,
	"sup": styleRaised, "mark": styleHighlighted, "pre": stylePreformatted,
}

// stylePatterns find each kind in CSS declarations.
var stylePatterns = map[style]*regexp.Regexp{
	styleHidden:       regexp.MustCompile(`(?i)display\s*:\s*none`),
	styleStruck:       regexp.MustCompile(`(?i)line-through`),
	styleRaised:       regexp.MustCompile(`(?i)vertical-align\s*:\s*super`),
	styleHighlighted:  regexp.MustCompile(`(?i)mso-highlight`),
	styleBlock:        regexp.MustCompile(`(?i)display\s*:\s*(block|flex|grid|list-item|table-row)`),
	styleCell:         regexp.MustCompile(`(?i)display\s*:\s*(inline-block|table-cell)`),
	stylePreformatted: regexp.MustCompile(`(?i)white-space\s*:\s*pre`),
}

var (
	textColour = regexp.MustCompile(`(?i)(?:^|[;\s])color\s*:([^;!]*)`)
	background = regexp.MustCompile(`(?i)background(?:-color)?\s*:([^;!]*)`)
	fontFamily = regexp.MustCompile(`(?i)(?:^|[;\s])font(?:-family)?\s*:([^;]*)`)

	cssComment = regexp.MustCompile(`(?s)/\*.*?(?:\*/|\z)|<!--`)
	cssRule    = regexp.MustCompile(`([^{}]*)\{([^{}]*)\}`)
)

func readStyle(declarations string) (declared style) {
	for kind, pattern := range stylePatterns {
		if pattern.MatchString(declarations) {
			declared |= kind
		}
	}
	for _, found := range textColour.FindAllStringSubmatch(declarations, -1) {
		if readColour(found[1]).isRed() {
			declared |= styleRed
		}
	}
	for _, found := range background.FindAllStringSubmatch(declarations, -1) {
		if readColour(found[1]).isMarker() {
			declared |= styleHighlighted
		}
	}
	return declared
}

// fontOf returns the font families that an element names, if any.
func fontOf(node *html.Node) string {
	if found := fontFamily.FindStringSubmatch(valueOf(node, "style")); found != nil {
		return found[1]
	}
	return valueOf(node, "face")
}

// A styleSheet has a page's rules by their selectors, of which only the simple ones are looked up.
// Some editors put a strike-through there. It hides nothing, since such a rule may hold only for one size of screen.
type styleSheet map[string]style

func readStyleSheets(root *html.Node) styleSheet {
	sheet := styleSheet{}
	for node := range root.Descendants() {
		if node.Type != html.TextNode || node.Parent.Data != "style" {
			continue
		}
		for _, rule := range cssRule.FindAllStringSubmatch(cssComment.ReplaceAllString(node.Data, " "), -1) {
			declared := readStyle(rule[2]) &^ (styleHidden | styleCell)
			for selector := range strings.SplitSeq(rule[1], ",") {
				sheet[strings.TrimSpace(selector)] |= declared
			}
		}
	}
	return sheet
}

func (sheet styleSheet) styleOf(node *html.Node) style {
	tag := node.Data
	own := tagStyles[tag] | readStyle(valueOf(node, "style")) | sheet[tag] | sheet["#"+valueOf(node, "id")]
	for class := range strings.FieldsSeq(valueOf(node, "class")) {
		own |= sheet["."+class] | sheet[tag+"."+class]
	}
	if _, hidden := attribute(node, "hidden"); hidden {
		own |= styleHidden
	}
	if slices.Contains(blockTags, tag) {
		own |= styleBlock
	}
	if tag == "font" && readColour(valueOf(node, "color")).isRed() {
		own |= styleRed
	}
	if (tag == "tr" || tag == "td" || tag == "th") && readColour(valueOf(node, "bgcolor")).isMarker() {
		own |= styleHighlighted
	}
	if tag == "html" || tag == "body" { // a whole page's background points at nothing
		own &^= styleHighlighted
	}
	return own
}
