package station

import (
	"log/slog"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/internal/intake"
	"github.com/sitorgate/sitorgate/core/internal/upkeep"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/onair"
)

// Config describes a station.
type Config struct {
	IDs        []ident.ID
	Answerback string // sent when a link asks who we are
	Data       string // the folder for the store
	Radios     []RadioConfig
	Navtex     navtex.Filter
	Warnings   WarningConfig
	Bridges    map[string]core.Bridge // by the scheme of their addresses
	Extensions []Extension            // in the order that their hooks run
	Ships      []core.Ship
	Exchanges  map[string]Exchange // by the scheme of the lines that they reach
	Routes     []Route
	Queue      QueueConfig
	Retention  Retention
	Log        *slog.Logger // gets each entry of the station's log, after the hooks
}

// RadioConfig describes one radio. Its IDs, answer-back and log are the station's.
type RadioConfig struct {
	Name string
	onair.Config
	// Source is what its messages give as theirs, if not Name. The connections to one KiwiSDR are radios that share it.
	Source string
}

// QueueConfig sets how long the queue keeps trying.
type QueueConfig struct {
	FirstRetry time.Duration // doubles at each attempt, up to an hour; a minute if zero
	Expiry     time.Duration // five days if zero
}

// ShortestRetention covers the telex archive, the 72 hours of NAVTEX repeats, and a ship's daily limit.
const ShortestRetention = upkeep.ShortestRetention

// Retention says how long messages are kept, with their deliveries. Zero is for ever.
type Retention struct {
	Messages time.Duration
	Navtex   time.Duration // as Messages if zero
}

// A Route sends the messages that meet all its conditions to some addresses. An
// empty condition is always met, and letter case never matters.
type Route struct {
	Name string // for errors

	Kind core.Kind
	// These are patterns, in which * stands for any text.
	Source, From, Addressee, Subject string
	Contains                         string
	Tag                              string
	// NavtexStations and NavtexSubjects are sets of letters.
	NavtexStations, NavtexSubjects string
	// Within is in nautical miles. It takes only warnings, and of those all but the ones that are surely further away.
	Within float64

	To       []core.Address
	Priority core.Priority
}

func (c *Config) routes() (routes []intake.Route) {
	for _, route := range c.Routes {
		routes = append(routes, intake.Route(route))
	}
	return routes
}
