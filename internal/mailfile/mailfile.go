// Package mailfile reads Internet mail as leniently as mail readers do. Go's parsers
// refuse a whole mail for one bad line or parameter, and real mailers write many.
package mailfile

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// mostParts bounds the work, and with it the depth.
const mostParts = 200

// ErrTooManyParts comes with a Mail that has its header.
var ErrTooManyParts = fmt.Errorf("the mail has over %d parts: send only its text", mostParts)

// A Mail is what a reader would show.
type Mail struct {
	Header Header
	// Text has "\n" line ends, and includes any mail that is forwarded as a part.
	Text  string
	Files []File
}

// A File is an attachment.
type File struct {
	Name, Type string
	Content    []byte
	// Inline is set for one that the text only displays, such as a logo.
	Inline bool
}

// Read reads a mail with any line ends.
func Read(raw []byte) (Mail, error) {
	raw = bytes.ReplaceAll(bytes.TrimPrefix(raw, []byte("\ufeff")), []byte("\r\n"), []byte("\n"))
	if !bytes.Contains(raw, []byte("\n")) {
		raw = bytes.ReplaceAll(raw, []byte("\r"), []byte("\n"))
	}
	var r reader
	header, body := splitHeader(raw)
	all := r.part(header, body, "text/plain")
	if r.parts > mostParts {
		return Mail{Header: header}, ErrTooManyParts
	}
	return Mail{Header: header, Text: all.text, Files: all.files}, nil
}

// content is what some parts add up to.
type content struct {
	text  string
	files []File
	// formatted is set if the text came from HTML whose formatting has a meaning.
	formatted bool
}

func (c *content) add(more content) {
	if c.text != "" && more.text != "" {
		c.text = strings.TrimSuffix(c.text, "\n") + "\n"
	}
	c.text += more.text
	c.files = append(c.files, more.files...)
	c.formatted = c.formatted || more.formatted
}

type reader struct{ parts int }

func (r *reader) part(header Header, body []byte, usualType string) content {
	r.parts++
	kind := header.keyword("Content-Type")
	if !strings.Contains(kind, "/") {
		kind = usualType
	}
	if r.parts > mostParts || strings.HasSuffix(kind, "-signature") {
		return content{}
	}
	if strings.HasPrefix(kind, "multipart/") {
		if parts := splitParts(body, header.parameter("Content-Type", "boundary")); parts != nil {
			return r.multipart(kind, parts)
		}
		kind = "text/plain"
	}
	body = decodeTransfer(header.keyword("Content-Transfer-Encoding"), body)
	name := decodeWords(cmp.Or(header.parameter("Content-Disposition", "filename"), header.parameter("Content-Type", "name")))
	attached := header.keyword("Content-Disposition") == "attachment"
	label, _, _ := strings.Cut(header.parameter("Content-Type", "charset"), " ")
	switch {
	case kind == "message/rfc822" || kind == "message/global" || strings.HasSuffix(strings.ToLower(name), ".eml"):
		return r.forwarded(body)
	case kind == "text/html" && !attached:
		return readHTML(decodeText(body, label))
	case kind == "text/plain" && !attached && strings.EqualFold(header.parameter("Content-Type", "format"), "flowed"):
		return content{text: unflow(decodeText(body, label), strings.EqualFold(header.parameter("Content-Type", "delsp"), "yes"))}
	case kind == "text/plain" && !attached, name == "" && !attached && (strings.HasPrefix(kind, "message/") || strings.HasPrefix(kind, "text/")):
		return content{text: decodeText(body, label)}
	}
	return content{files: []File{{Name: name, Type: kind, Content: body, Inline: !attached && header.Get("Content-ID") != ""}}}
}

func decodeTransfer(encoding string, body []byte) []byte {
	switch strings.NewReplacer("-", "", "_", "").Replace(encoding) {
	case "base64":
		return decodeBase64(body)
	case "quotedprintable", "quoted":
		return decodeQuotedPrintable(body)
	}
	return body
}

var anyBoundary = regexp.MustCompile(`(?im)^--(\S+)[ \t]*\ncontent-`)

// splitParts returns nil if it finds no boundary. The closing one may be missing, and the declared one wrong.
func splitParts(body []byte, boundary string) (parts [][]byte) {
	if boundary == "" || !bytes.Contains(body, []byte("--"+boundary)) {
		found := anyBoundary.FindSubmatch(body)
		if found == nil {
			return nil
		}
		boundary = string(found[1])
	}
	start, at := -1, 0
	for line := range bytes.Lines(body) {
		rest, marked := bytes.CutPrefix(bytes.TrimSpace(line), []byte("--"+boundary))
		closes := string(rest) == "--"
		if marked && (closes || len(rest) == 0) {
			if start >= 0 {
				parts = append(parts, body[start:max(start, at-1)]) // the line end before a boundary is its own
			}
			if closes || len(parts) > mostParts {
				return parts
			}
			start = at + len(line)
		}
		at += len(line)
	}
	if start >= 0 {
		parts = append(parts, body[start:])
	}
	return parts
}

func (r *reader) multipart(kind string, parts [][]byte) (all content) {
	usualType := "text/plain"
	if kind == "multipart/digest" {
		usualType = "message/rfc822"
	}
	for _, raw := range parts {
		header, body := splitHeader(raw)
		part := r.part(header, body, usualType)
		if kind == "multipart/alternative" {
			all = betterAlternative(all, part)
		} else {
			all.add(part)
		}
	}
	return all
}

// betterAlternative keeps the plainer, which comes first (RFC 2046 § 5.1.4), unless that has lost meaning or is only a stub.
func betterAlternative(plainer, richer content) content {
	const stubRatio = 3
	files := slices.Concat(plainer.files, richer.files)
	if richer.formatted || len(strings.Fields(richer.text)) > stubRatio*len(strings.Fields(plainer.text)) {
		plainer = richer
	}
	plainer.files = files
	return plainer
}

// ForwardHeading opens a mail that is a part of another.
const ForwardHeading = "--- Forwarded message ---"

func (r *reader) forwarded(raw []byte) content {
	header, body := splitHeader(bytes.ReplaceAll(raw, []byte("\r\n"), []byte("\n")))
	heading := "\n" + ForwardHeading + "\n"
	for _, name := range []string{"From", "Date", "Subject"} {
		if value := header.Text(name); value != "" {
			heading += name + ": " + value + "\n"
		}
	}
	inner := r.part(header, body, "text/plain")
	return content{text: heading + "\n" + inner.text, files: inner.files}
}
