package config

// A file is the config's schema: a key is known if it can be reached from here.
type file struct {
	Station   stationTable   `toml:"station"`
	Radios    []radioTable   `toml:"radio"`
	Scripts   []scriptTable  `toml:"script"`
	Plugins   []pluginTable  `toml:"plugin"`
	Routes    []routeTable   `toml:"route"`
	Ships     []shipTable    `toml:"ship"`
	Coast     coastTable     `toml:"coast"`
	Navtex    navtexTable    `toml:"navtex"`
	Warnings  warningsTable  `toml:"warnings"`
	Email     emailTable     `toml:"email"`
	Queue     queueTable     `toml:"queue"`
	Retention retentionTable `toml:"retention"`

	// Each of these is a bridgeTable. They start in this order, and so their hooks run in it.
	Web    webTable    `toml:"web"` // first, so that no hook can drop a message before its alarm
	Trunk  trunkTable  `toml:"trunk"`
	ITelex itelexTable `toml:"itelex"` // before the switch, which calls through it
	Telex  telexTable  `toml:"telex"`
	KISS   kissTable   `toml:"kiss"`
	NMEA   nmeaTable   `toml:"nmea"`

	Position positionTable `toml:"position"`
	SignalK  signalKTable  `toml:"signalk"`
	MQTT     mqttTable     `toml:"mqtt"`
}

type stationTable struct {
	ID         texts  `toml:"id"`
	Answerback string `toml:"answerback"`
	Data       string `toml:"data"`
	Position   string `toml:"position"`
}

type retentionTable struct {
	Messages string `toml:"messages"`
	Navtex   string `toml:"navtex"`
}

type routeTable struct {
	Kind           string  `toml:"kind"`
	Source         string  `toml:"source"`
	From           string  `toml:"from"`
	Addressee      string  `toml:"addressee"`
	Subject        string  `toml:"subject"`
	Contains       string  `toml:"contains"`
	Tag            string  `toml:"tag"`
	NavtexStations texts   `toml:"navtex_stations"`
	NavtexSubjects texts   `toml:"navtex_subjects"`
	Within         float64 `toml:"within"`
	To             texts   `toml:"to"`
	Priority       string  `toml:"priority"`
}

type navtexTable struct {
	Stations    texts             `toml:"stations"`
	Subjects    texts             `toml:"subjects"`
	Names       map[string]string `toml:"names"`
	StationList string            `toml:"station_list"`
}

type queueTable struct {
	FirstRetry string `toml:"first_retry"`
	Expiry     string `toml:"expiry"`
}

// freeForm is a table whose keys only its script or plugin knows.
type freeForm map[string]any

// texts is a list of strings that may be written as one string.
type texts []string

func (t *texts) UnmarshalText(text []byte) error {
	*t = texts{string(text)}
	return nil
}
