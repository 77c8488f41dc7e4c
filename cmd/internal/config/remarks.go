package config

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/bridges/email"
	"github.com/sitorgate/sitorgate/core/station"
)

// TypedIDs returns the station's IDs as the file gives them.
func (f *File) TypedIDs() []string { return f.document.Station.ID }

// Remarks tells of what is valid in the config, but will not do what a newcomer may expect.
func (f *File) Remarks() []string {
	d := f.document
	remarks := slices.Concat(d.mailRemarks(), d.routeRemarks(), d.folderRemarks())
	if len(f.IDs) > 0 && len(f.Radios) > 0 && !slices.ContainsFunc(f.Radios, func(r station.RadioConfig) bool { return r.Transmits() }) {
		remarks = append(remarks, "no radio can transmit, so no call will be answered: a sound card needs ptt under its [[radio]]")
	}
	return remarks
}

func (d *document) mailRemarks() (remarks []string) {
	isMail := func(address string) bool { return strings.HasPrefix(address, email.Scheme+":") }
	mayMail := len(d.Scripts)+len(d.Plugins)+len(d.Ships) > 0 ||
		slices.ContainsFunc(d.Routes, func(r routeTable) bool { return slices.ContainsFunc(r.To, isMail) })
	if mayMail && d.Email.Relay == "" {
		remarks = append(remarks, "there is no relay under [email], so mail is not sent but saved in "+filepath.Join(d.maildir(), "new"))
	}
	// In a network, another site may take the mail and have the operator.
	if len(d.Ships) == 0 || d.lines["trunk"] != 0 {
		return remarks
	}
	if d.Email.Listen == "" && d.Email.IMAP.Server == "" {
		remarks = append(remarks, "no email can reach the ships: set listen under [email], or add [email.imap]")
	}
	if strings.Join(d.Coast.Operator, "") == "" {
		remarks = append(remarks, "there is no operator under [coast], so urgent messages from ships wait in the mailbox OPERATOR")
	}
	return remarks
}

func (d *document) routeRemarks() (remarks []string) {
	hasDistance := slices.ContainsFunc(d.Routes, func(r routeTable) bool { return r.Within > 0 })
	if hasDistance && d.Station.Position == "" && d.Position.Source == "" {
		remarks = append(remarks, "a route has `within`, but the station has no position, so that route takes every warning: set position under [station]")
	}
	return remarks
}

func (d *document) folderRemarks() (remarks []string) {
	for _, script := range d.Scripts {
		if script.Files == "" {
			continue
		}
		switch info, err := os.Stat(d.absolute(script.Files)); {
		case err != nil:
			remarks = append(remarks, fmt.Sprintf("the folder %q of %s does not exist yet, so the script will find it empty", script.Files, script.Path))
		case !info.IsDir():
			remarks = append(remarks, fmt.Sprintf("files = %q names a file, so %s can read nothing: name the folder that holds the file", script.Files, script.Path))
		}
	}
	return remarks
}

// CoastRoutes gives the addresses under [coast] as routes, so that a check can try them as it does those of a [[route]].
func (f *File) CoastRoutes() (routes []station.Route) {
	d := f.document
	services := d.Coast.services()
	for _, key := range slices.Sorted(maps.Keys(services)) {
		whole := slices.DeleteFunc(slices.Clone(services[key]), func(to string) bool {
			return to == "" || key == "tlx" && strings.HasSuffix(to, ":") // which the ship completes
		})
		if len(whole) > 0 {
			routes = append(routes, station.Route{Name: fmt.Sprintf("%s:%d", d.path, d.lines["coast."+key]), To: addresses(whole)})
		}
	}
	return routes
}
