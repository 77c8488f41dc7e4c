package mailfile

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
)

// longestLink is a teleprinter's line and a half. Nobody at sea copies a longer one.
const longestLink = 100

var (
	webLink  = regexp.MustCompile(`https?://[^\s<>"]*[^\s<>".,;:)\]]`)
	tracking = regexp.MustCompile(`[?&](utm_\w+|fbclid|gclid|mc_[ce]id|mkt_tok|_hs\w+)=`)
)

// unwrapLink returns the target of a link that a mail filter has sent through itself.
func unwrapLink(link string) string {
	parsed, err := url.Parse(link)
	if err != nil {
		return link
	}
	for _, name := range []string{"url", "u", "q"} {
		if target := parsed.Query().Get(name); strings.HasPrefix(target, "http://") || strings.HasPrefix(target, "https://") {
			return OneLine(target)
		}
	}
	return link
}

// ShortenLinks cuts long links and tracking codes, and says how much it has cut.
func ShortenLinks(text string) string {
	return webLink.ReplaceAllStringFunc(text, func(link string) string {
		if len(link) <= longestLink && !tracking.MatchString(link) {
			return link
		}
		kept := unwrapLink(link)
		if len(kept) > longestLink || tracking.MatchString(kept) {
			kept, _, _ = strings.Cut(kept, "?")
		}
		if parsed, err := url.Parse(kept); err == nil && len(kept) > longestLink {
			kept = parsed.Scheme + "://" + parsed.Host
		}
		short := fmt.Sprintf("%s (link cut by %d characters)", kept, len(link)-len(kept))
		if len(short) >= len(link) {
			return link
		}
		return short
	})
}
