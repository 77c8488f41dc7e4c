package mailfile

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// A style is the formatting that changes what words mean.
type style struct{ hidden, struck, raised, red, highlighted, block, cell, preformatted bool }

var (
	hiddenStyle    = regexp.MustCompile(`(?i)display\s*:\s*none`)
	struckStyle    = regexp.MustCompile(`(?i)line-through`)
	raisedStyle    = regexp.MustCompile(`(?i)vertical-align\s*:\s*super`)
	redStyle       = regexp.MustCompile(`(?i)(?:^|[;\s])color\s*:\s*(?:red|#f00|#ff0000|#c00000|rgb\(255, ?0, ?0\))\s*(?:;|!|$)`)
	highlightStyle = regexp.MustCompile(`(?i)mso-highlight|background(?:-color)?\s*:\s*(?:yellow|#ff0|#ffff00|rgb\(255, ?255, ?0\))\s*(?:;|!|$)`)
	blockStyle     = regexp.MustCompile(`(?i)display\s*:\s*(block|flex|grid|list-item|table-row)`)
	cellStyle      = regexp.MustCompile(`(?i)display\s*:\s*(inline-block|table-cell)`)
	preStyle       = regexp.MustCompile(`(?i)white-space\s*:\s*pre`)
	fontFamily     = regexp.MustCompile(`(?i)(?:^|[;\s])font(?:-family)?\s*:([^;]*)`)

	cssComment = regexp.MustCompile(`(?s)/\*.*?(?:\*/|\z)|<!--`)
	cssRule    = regexp.MustCompile(`([^{}]*)\{([^{}]*)\}`)
)

func readStyle(declarations string) style {
	return style{
		hidden: hiddenStyle.MatchString(declarations), struck: struckStyle.MatchString(declarations), raised: raisedStyle.MatchString(declarations),
		red: redStyle.MatchString(declarations), highlighted: highlightStyle.MatchString(declarations),
		block: blockStyle.MatchString(declarations), cell: cellStyle.MatchString(declarations), preformatted: preStyle.MatchString(declarations),
	}
}

// fontOf returns the font families that an element names, if any.
func fontOf(node *html.Node) string {
	if found := fontFamily.FindStringSubmatch(valueOf(node, "style")); found != nil {
		return found[1]
	}
	return valueOf(node, "face")
}

func (s style) with(other style) style {
	return style{
		hidden: s.hidden || other.hidden, struck: s.struck || other.struck, raised: s.raised || other.raised,
		red: s.red || other.red, highlighted: s.highlighted || other.highlighted,
		block: s.block || other.block, cell: s.cell || other.cell, preformatted: s.preformatted || other.preformatted,
	}
}

// A styleSheet has a page's rules by their selectors, of which only the simple ones are looked up. Some editors put a strike-through there.
// It hides nothing, since such a rule may hold only for one size of screen.
type styleSheet map[string]style

func readStyleSheets(root *html.Node) styleSheet {
	sheet := styleSheet{}
	for node := range root.Descendants() {
		if node.Type != html.TextNode || node.Parent.Data != "style" {
			continue
		}
		for _, rule := range cssRule.FindAllStringSubmatch(cssComment.ReplaceAllString(node.Data, " "), -1) {
			declared := readStyle(rule[2])
			declared.hidden, declared.cell = false, false
			for selector := range strings.SplitSeq(rule[1], ",") {
				selector = strings.TrimSpace(selector)
				sheet[selector] = sheet[selector].with(declared)
			}
		}
	}
	return sheet
}

func (sheet styleSheet) styleOf(node *html.Node) style {
	tag := node.Data
	_, hidden := attribute(node, "hidden")
	own := style{hidden: hidden, struck: tag == "del" || tag == "s" || tag == "strike", raised: tag == "sup", block: slices.Contains(blockTags, tag)}
	own.preformatted, own.highlighted = tag == "pre", tag == "mark"
	own.red = tag == "font" && redStyle.MatchString("color:"+valueOf(node, "color"))
	own = own.with(readStyle(valueOf(node, "style"))).with(sheet[tag]).with(sheet["#"+valueOf(node, "id")])
	for class := range strings.FieldsSeq(valueOf(node, "class")) {
		own = own.with(sheet["."+class]).with(sheet[tag+"."+class])
	}
	return own
}
