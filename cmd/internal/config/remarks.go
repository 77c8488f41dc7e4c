package config

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/email"
)

// TypedIDs returns the station's IDs as the file gives them.
func (f *File) TypedIDs() []string { return f.document.Station.ID }

// MailRemark says where mail will go if the station has no relay. Otherwise it is empty.
func (f *File) MailRemark() string {
	d := f.document
	if d.Email.Relay != "" || !d.mayMail() {
		return ""
	}
	return "there is no relay under [email], so mail is not sent but saved in " + filepath.Join(d.dataFolder(), "Maildir", "new")
}

// DistanceRemark says so if a route's `within` has no position to measure from. Otherwise it is empty.
func (f *File) DistanceRemark() string {
	d := f.document
	hasDistance := slices.ContainsFunc(d.Routes, func(r routeTable) bool { return r.Within > 0 })
	if !hasDistance || d.Station.Position != "" || d.Position.Source != "" {
		return ""
	}
	return "a route has `within`, but the station has no position, so that route takes every warning: set position under [station]"
}

func (d *document) mayMail() bool {
	isMail := func(address string) bool { return strings.HasPrefix(address, email.Scheme+":") }
	return len(d.Scripts)+len(d.Plugins)+len(d.Ships) > 0 ||
		slices.ContainsFunc(d.Routes, func(r routeTable) bool { return slices.ContainsFunc(r.To, isMail) })
}
