package mailfile

import (
	"bytes"
	"net/url"
	"regexp"
	"strings"

	"golang.org/x/net/html"
)

// pixel is the size of an image that is there only to be fetched.
var pixel = regexp.MustCompile(`^[0-2](px)?$`)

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
	if bytes.Contains(words, []byte(place)) {
		return
	}
	if whole := target.String(); len(whole) <= longestLink && !tracking.MatchString(whole) && target.Opaque == "" {
		place += strings.TrimSuffix(target.RequestURI(), "/")
	}
	p.write(" (link to " + place + ")")
}

func (p *page) image(node *html.Node) {
	if pixel.MatchString(valueOf(node, "width")) || pixel.MatchString(valueOf(node, "height")) {
		return
	}
	if words := OneLine(valueOf(node, "alt")); words != "" {
		p.write("(image: " + words + ")")
	} else {
		p.write("(image)")
	}
	// One that is a part of the mail is named among its files, whichever text is chosen.
	p.formatted = p.formatted || !strings.HasPrefix(valueOf(node, "src"), "cid:")
}

func (p *page) input(node *html.Node) {
	_, checked := attribute(node, "checked")
	switch kind := strings.ToLower(valueOf(node, "type")); {
	case kind == "hidden":
	case kind != "checkbox" && kind != "radio":
		p.endWord()
		p.write(valueOf(node, "value"))
		p.endWord()
	case checked:
		p.write("☑ ")
		p.formatted = true
	default:
		p.write("☐ ")
	}
}

// choice writes the option that a list shows.
func (p *page) choice(node *html.Node) {
	var shown *html.Node
	for option := range node.Descendants() {
		if _, selected := attribute(option, "selected"); option.Data == "option" && option.FirstChild != nil && (selected || shown == nil) {
			shown = option
		}
	}
	if shown != nil {
		p.write("(chosen: " + OneLine(shown.FirstChild.Data) + ")")
		p.formatted = true
	}
}
