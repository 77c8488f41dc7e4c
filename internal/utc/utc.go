// Package utc reads a time as web services, mail and warnings write it.
package utc

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

// layouts are the forms that Parse reads. Go takes a fraction after any seconds.
var layouts = []string{
	"2006-01-02T15:04:05Z07:00", "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07", "2006-01-02T15:04Z07:00", // ISO 8601
	"2006-01-02T15:04:05", "2006-01-02T15:04", "2006-01-02", "20060102T150405Z0700",
	"2006-01-02T15:04Z0700", "2006-01-02T15:04Z07", "2006-01-02T15:04:05 -0700", "2006-01-02T15:04:05 -07:00",
	"2 Jan 2006 15:04:05 -0700", "2 Jan 2006 15:04 -0700", "2 Jan 2006 15:04:05", "2 Jan 2006 15:04", // mail and HTTP
	"Monday, 02-Jan-06 15:04:05", "Mon Jan 2 15:04:05 2006", // HTTP's older forms
	"021504 Jan 06", "021504 Jan 2006", "021504 January 06", "021504 January 2006", // the date-time group of a warning
}

var (
	// Any other zone's name is refused. Go would take it for UTC.
	utcName = regexp.MustCompile(`(?i) ?(UTC|GMT)\b|^(\d{6})Z\b`)
	// RFC 5322 § 3.3 allows a weekday, and a comment after an offset.
	mailExtras = regexp.MustCompile(`^(?:MON|TUE|WED|THU|FRI|SAT|SUN), ?|( [-+]\d{4}) \(.*\)$`)
	isoSpaced  = regexp.MustCompile(`^(\d{4}-\d\d-\d\d) `)
)

// Parse takes a time with no zone to be in UTC.
func Parse(text string) (time.Time, error) {
	plain := strings.Join(strings.Fields(strings.ToUpper(text)), " ")
	plain = mailExtras.ReplaceAllString(plain, "$1")
	plain = isoSpaced.ReplaceAllString(utcName.ReplaceAllString(plain, "$2"), "${1}T")
	for _, layout := range layouts {
		if moment, err := time.Parse(layout, plain); err == nil {
			return moment, nil
		}
	}
	return time.Time{}, fmt.Errorf(`%.60q is not a time such as "2026-03-01T06:30:00Z", "2026-03-01 06:30" or "010630 UTC MAR 26"`, text)
}
