package config

// The types of this file are the config's schema: a key is known if it is here.

type file struct {
	Station   stationTable   `toml:"station"`
	Radios    []radioTable   `toml:"radio"`
	Scripts   []scriptTable  `toml:"script"`
	Plugins   []pluginTable  `toml:"plugin"`
	Routes    []routeTable   `toml:"route"`
	Ships     []shipTable    `toml:"ship"`
	Coast     coastTable     `toml:"coast"`
	Navtex    navtexTable    `toml:"navtex"`
	Email     emailTable     `toml:"email"`
	Queue     queueTable     `toml:"queue"`
	Retention retentionTable `toml:"retention"`
	Telex     telexTable     `toml:"telex"`
	ITelex    itelexTable    `toml:"itelex"`
	KISS      kissTable      `toml:"kiss"`
	NMEA      nmeaTable      `toml:"nmea"`
	Web       webTable       `toml:"web"`
	Trunk     trunkTable     `toml:"trunk"`
}

type stationTable struct {
	ID         texts  `toml:"id"`
	Answerback string `toml:"answerback"`
	Data       string `toml:"data"`
}

type retentionTable struct {
	Messages string `toml:"messages"`
	Navtex   string `toml:"navtex"`
}

type radioTable struct {
	Name           string  `toml:"name"`
	Audio          string  `toml:"audio"`
	Rate           int     `toml:"rate"`
	Channel        string  `toml:"channel"`
	Centre         float64 `toml:"centre"`
	Shift          float64 `toml:"shift"`
	Sideband       string  `toml:"sideband"`
	Alphabet       string  `toml:"alphabet"`
	ErrorCharacter string  `toml:"error_character"`
	All            bool    `toml:"all"`
	IQ             string  `toml:"iq"`
	Monitor        bool    `toml:"monitor"`
	Strict         bool    `toml:"strict"`
	StandbyAfter   string  `toml:"standby_after"`

	PTT        string  `toml:"ptt"`
	Level      float64 `toml:"level"`
	Lead       string  `toml:"lead"`
	Tail       string  `toml:"tail"`
	Turnaround string  `toml:"turnaround"`
	Latency    string  `toml:"latency"`
	Buffer     string  `toml:"buffer"`
	MaxKeyDown string  `toml:"max_key_down"`
	IgnoreBusy bool    `toml:"ignore_busy"`
	FreeSignal string  `toml:"free_signal"`
	Morse      string  `toml:"morse"`
	Rephase    bool    `toml:"rephase"`
	IdleLimit  string  `toml:"idle_limit"`
	Rig        string  `toml:"rig"`
	Frequency  int     `toml:"frequency"`
	Mode       string  `toml:"mode"`
	NavtexKHz  float64 `toml:"navtex_khz"`
}

type extensionTable struct {
	Path     string   `toml:"path"`
	Name     string   `toml:"name"`
	Settings freeForm `toml:"settings"`
	Timeout  string   `toml:"timeout"`
}

type scriptTable struct {
	extensionTable
	MemoryMiB int    `toml:"memory_mib"`
	Files     string `toml:"files"`
	HTTP      texts  `toml:"http"`
	Commands  texts  `toml:"commands"`
}

type pluginTable struct {
	extensionTable
	Args   texts  `toml:"args"`
	Env    texts  `toml:"env"`
	SHA256 string `toml:"sha256"`
}

type routeTable struct {
	Kind           string `toml:"kind"`
	Source         string `toml:"source"`
	From           string `toml:"from"`
	Addressee      string `toml:"addressee"`
	Subject        string `toml:"subject"`
	Contains       string `toml:"contains"`
	Tag            string `toml:"tag"`
	NavtexStations texts  `toml:"navtex_stations"`
	NavtexSubjects texts  `toml:"navtex_subjects"`
	To             texts  `toml:"to"`
	Priority       string `toml:"priority"`
}

type navtexTable struct {
	Stations texts `toml:"stations"`
	Subjects texts `toml:"subjects"`
}

type emailTable struct {
	From         string `toml:"from"`
	Domain       string `toml:"domain"`
	Relay        string `toml:"relay"`
	Username     string `toml:"username"`
	Password     string `toml:"password"`
	PasswordFile string `toml:"password_file"`
	CAFile       string `toml:"ca_file"`

	Listen        string         `toml:"listen"`
	CertFile      string         `toml:"cert_file"`
	KeyFile       string         `toml:"key_file"`
	Logins        texts          `toml:"logins"`
	MaxCharacters int            `toml:"max_characters"`
	IMAP          imapTable      `toml:"imap"`
	Forwards      []forwardTable `toml:"forward"`
}

type forwardTable struct {
	Name    string `toml:"name"`
	Senders texts  `toml:"senders"`
	To      texts  `toml:"to"`
}

type imapTable struct {
	Server       string `toml:"server"`
	Username     string `toml:"username"`
	Password     string `toml:"password"`
	PasswordFile string `toml:"password_file"`
	Every        string `toml:"every"`
}

type shipTable struct {
	ID         string `toml:"id"`
	Callsign   string `toml:"callsign"`
	Name       string `toml:"name"`
	Answerback string `toml:"answerback"`
	Alphabet   string `toml:"alphabet"`
	Closed     bool   `toml:"closed"`
	Senders    texts  `toml:"senders"`
	DailyMail  int    `toml:"daily_mail"`
}

// A coastTable is also the settings of the dialogue's script.
type coastTable struct {
	ScheduleEvery int      `json:"schedule_every,omitempty" toml:"schedule_every"`
	Script        string   `toml:"script" json:"-"`
	Files         string   `toml:"files" json:"-"`
	Operator      texts    `toml:"operator" json:"operator,omitempty"`
	TGM           string   `toml:"tgm" json:"tgm,omitempty"`
	TLX           string   `toml:"tlx" json:"tlx,omitempty"`
	SVC           string   `toml:"svc" json:"svc,omitempty"`
	OBS           string   `toml:"obs" json:"obs,omitempty"`
	AMV           string   `toml:"amv" json:"amv,omitempty"`
	TrafficList   string   `toml:"traffic_list" json:"traffic_list,omitempty"`
	UTCOffset     float64  `toml:"utc_offset" json:"utc_offset"`
	Addresses     freeForm `toml:"addresses" json:"addresses,omitempty"`
	Channels      freeForm `toml:"channels" json:"channels,omitempty"`
}

type queueTable struct {
	FirstRetry string `toml:"first_retry"`
	Expiry     string `toml:"expiry"`
}

type telexTable struct {
	Centre    string       `toml:"centre"`
	UTCOffset float64      `toml:"utc_offset"`
	Lines     []lineTable  `toml:"line"`
	Addresses []groupTable `toml:"address"`
}

type lineTable struct {
	Address      string `toml:"address"`
	Also         texts  `toml:"also"`
	Out          string `toml:"out"`
	In           string `toml:"in"`
	Mode         string `toml:"mode"`
	Listen       string `toml:"listen"`
	Dial         string `toml:"dial"`
	Number       string `toml:"number"`
	Serial       string `toml:"serial"`
	Spool        string `toml:"spool"`
	Site         string `toml:"site"`
	Password     string `toml:"password"`
	PasswordFile string `toml:"password_file"`
	Encoding     string `toml:"encoding"`
	Protocol     string `toml:"protocol"`
	Alphabet     string `toml:"alphabet"`
	Baud         int    `toml:"baud"`
	Echo         bool   `toml:"echo"`
}

type groupTable struct {
	Index string `toml:"index"`
	To    texts  `toml:"to"`
}

type itelexTable struct {
	Directory   string            `toml:"directory"`
	Subscribers []subscriberTable `toml:"subscriber"`
}

type subscriberTable struct {
	Number    string `toml:"number"`
	Address   string `toml:"address"`
	Extension string `toml:"extension"`
	Alphabet  string `toml:"alphabet"`
}

type trunkTable struct {
	Site            string `toml:"site"`
	Network         string `toml:"network"`
	Servers         texts  `toml:"servers"`
	Replicas        int    `toml:"replicas"`
	Username        string `toml:"username"`
	Password        string `toml:"password"`
	PasswordFile    string `toml:"password_file"`
	Token           string `toml:"token"`
	TokenFile       string `toml:"token_file"`
	CredentialsFile string `toml:"credentials_file"`
	CAFile          string `toml:"ca_file"`
	CertFile        string `toml:"cert_file"`
	KeyFile         string `toml:"key_file"`
}

type kissTable struct {
	Listen string          `toml:"listen"`
	Ports  []kissPortTable `toml:"port"`
}

type kissPortTable struct {
	Number int    `toml:"number"`
	Kind   string `toml:"kind"`
	Radio  string `toml:"radio"`
	Peer   string `toml:"peer"`
}

type nmeaTable struct {
	Listen string `toml:"listen"`
	UDP    texts  `toml:"udp"`
}

type webTable struct {
	Listen    string `toml:"listen"`
	Token     string `toml:"token"`
	TokenFile string `toml:"token_file"`
	Hosts     texts  `toml:"hosts"`
	CertFile  string `toml:"cert_file"`
	KeyFile   string `toml:"key_file"`
}

// freeForm is a table whose keys only its script or plugin knows.
type freeForm map[string]any

// texts is a list of strings that may be written as one string.
type texts []string

func (t *texts) UnmarshalText(text []byte) error {
	*t = texts{string(text)}
	return nil
}
