// Package mailfile reads Internet mail as leniently as mail readers do. Go's parsers
// refuse a whole mail for one bad line or parameter, and real mailers write many.
package mailfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// mostParts bounds the work, and with it the depth.
const mostParts = 200

var errTooManyParts = fmt.Errorf("the mail has over %d parts: send only its text", mostParts)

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

// Read reads a mail with any line ends. After an error the Mail still has its header.
func Read(raw []byte) (Mail, error) {
	raw = bytes.ReplaceAll(bytes.TrimPrefix(raw, []byte("\ufeff")), []byte("\r\n"), []byte("\n"))
	if !bytes.Contains(raw, []byte("\n")) {
		raw = bytes.ReplaceAll(raw, []byte("\r"), []byte("\n"))
	}
	var r reader
	header, body := splitHeader(raw)
	all := r.part(header, body, "text/plain")
	if r.parts > mostParts {
		r.err = errTooManyParts
	}
	if r.err != nil {
		return Mail{Header: header}, r.err
	}
	return Mail{Header: header, Text: all.text, Files: all.files}, nil
}

// content is what some parts add up to.
type content struct {
	text  string
	files []File
	// formatted is set if the text came from HTML whose formatting has a meaning.
	formatted     bool
	endsInForward bool
}

func (c *content) add(more content) {
	if c.text != "" && more.text != "" {
		c.text = strings.TrimSuffix(c.text, "\n") + "\n"
	}
	if strings.TrimSpace(more.text) != "" {
		if c.endsInForward {
			c.text += "--- End of forwarded message ---\n"
		}
		c.endsInForward = more.endsInForward
	}
	c.text += more.text
	c.files = append(c.files, more.files...)
	c.formatted = c.formatted || more.formatted
}

type reader struct {
	parts    int
	htmlWork int // of all its pages, as page.work counts that
	err      error
}

func (r *reader) part(header Header, body []byte, usualType string) content {
	r.parts++
	kind := header.keyword("Content-Type")
	if !strings.Contains(kind, "/") {
		kind = usualType
	}
	if r.parts > mostParts || r.err != nil || strings.HasSuffix(kind, "-signature") {
		return content{}
	}
	if strings.HasPrefix(kind, "multipart/") {
		if parts := splitParts(body, header.parameter("Content-Type", "boundary")); parts != nil {
			return r.multipart(kind, parts)
		}
		kind = "text/plain"
	}
	if !isText(kind) {
		body = bytes.ReplaceAll(body, []byte("\n"), []byte("\r\n")) // in such a part a line end stands for these bytes (RFC 2045 § 6.7)
	}
	body = decodeTransfer(header.keyword("Content-Transfer-Encoding"), body, isText(kind))
	name := decodeWords(cmp.Or(header.parameter("Content-Disposition", "filename"), header.parameter("Content-Type", "name")))
	attached := header.keyword("Content-Disposition") == "attachment"
	label, _, _ := strings.Cut(header.parameter("Content-Type", "charset"), " ")
	switch {
	case kind == "message/rfc822" || kind == "message/global" || strings.HasSuffix(strings.ToLower(name), ".eml"):
		return r.forwarded(body)
	case kind == "text/html" && !attached:
		page, err := readHTML(decodeText(body, label), &r.htmlWork)
		r.err = err
		return page
	case kind == "text/plain" && !attached && strings.EqualFold(header.parameter("Content-Type", "format"), "flowed"):
		return content{text: unflow(decodeText(body, label), strings.EqualFold(header.parameter("Content-Type", "delsp"), "yes"))}
	case kind == "text/plain" && !attached, name == "" && !attached && isText(kind) && (kind != "text/calendar" || r.parts == 1):
		return content{text: decodeText(body, label)}
	}
	const longestName = 200 // characters
	file := File{Name: fmt.Sprintf("%.*s", longestName, name), Type: fmt.Sprintf("%.*s", longestName, kind), Content: body}
	file.Inline = !attached && header.Get("Content-ID") != "" && strings.HasPrefix(kind, "image/")
	return content{files: []File{file}}
}

func isText(kind string) bool {
	return strings.HasPrefix(kind, "text/") || strings.HasPrefix(kind, "message/")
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
		if len(header) > 0 && !slices.ContainsFunc(header, func(f Field) bool { return usualField.MatchString(f.Name) }) {
			header, body = nil, raw // it has no header, and its text starts as in "Warning: ice"
		}
		part := r.part(header, body, usualType)
		switch {
		case kind != "multipart/alternative":
			all.add(part)
		case errors.Is(r.err, errTooLarge) && strings.TrimSpace(all.text) != "":
			r.err, all.text = nil, "(Only the plain text of this mail was read)\n"+all.text
		default:
			all = betterAlternative(all, part)
		}
	}
	return all
}

// ForwardHeading opens a mail that is a part of another.
const ForwardHeading = "--- Forwarded message ---"

func (r *reader) forwarded(raw []byte) content {
	header, body := splitHeader(bytes.ReplaceAll(raw, []byte("\r\n"), []byte("\n")))
	heading := "\n" + ForwardHeading + "\n"
	for _, name := range []string{"From", "To", "Cc", "Date", "Subject"} {
		if value := header.Text(name); value != "" {
			heading += name + ": " + value + "\n"
		}
	}
	inner := r.part(header, body, "text/plain")
	return content{text: heading + "\n" + inner.text, files: inner.files, endsInForward: true}
}
