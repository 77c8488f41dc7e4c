package trunk

import (
	"fmt"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
)

// maxHops bounds a trail through a large network.
const maxHops = 16

func addressAt(site string, inner core.Address) core.Address {
	return core.Address(Scheme + ":" + site + "/" + string(inner))
}

// splitAddress returns no site for an address of another scheme.
func splitAddress(to core.Address) (site string, inner core.Address) {
	if to.Scheme() != Scheme {
		return "", to
	}
	site, rest, _ := strings.Cut(to.Target(), "/")
	return site, core.Address(rest)
}

// addressJoint stands between several addresses at one site.
const addressJoint = " + "

func isOneMailbox(to core.Address) bool {
	return to.Scheme() == station.SchemeMailbox && !strings.Contains(string(to), addressJoint)
}

// reportsVia returns the address at which a site's report address is reached from any other.
func reportsVia(site string, reportTo core.Address) core.Address {
	if reportTo == "" || reportTo.Scheme() == Scheme {
		return reportTo
	}
	return addressAt(site, reportTo)
}

// Resolve checks the site's name. Only that site can check the address after it.
func (t *Trunk) Resolve(target string) (string, error) {
	site, inner, addressed := strings.Cut(target, "/")
	site, err := ParseName(site)
	switch {
	case err != nil:
		return "", err
	case !addressed && site == t.config.Site:
		return "", fmt.Errorf("%s is this station itself", site)
	case !addressed:
		return site, nil
	case !strings.Contains(inner, ":"):
		return "", fmt.Errorf("%.60q needs a scheme after the site, as in trunk:%s/mailbox:UFGE", target, site)
	}
	return site + "/" + inner, nil
}

// Lane gives each far site a lane of the queue.
func (*Trunk) Lane(target string) string {
	site, _, _ := strings.Cut(target, "/")
	return site
}

// loops reports whether a trail has already gone from its last site to next.
func loops(trail []string, next string) bool {
	for i := 1; i < len(trail); i++ {
		if trail[i-1] == trail[len(trail)-1] && trail[i] == next {
			return true
		}
	}
	return len(trail) > maxHops
}
