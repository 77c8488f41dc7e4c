// Package browser recognises a web page that has aimed a request at a port that does not speak HTTP.
// Any page may do so, even on loopback, and choose the body.
package browser

import "regexp"

var requestLine = regexp.MustCompile(`^(?:GET|HEAD|POST|PUT|OPTIONS) /`)

// Sent reports whether the first bytes of a connection are a web request.
func Sent(first string) bool { return requestLine.MatchString(first) }
