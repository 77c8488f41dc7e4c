package config

// The types of this file are the config's schema: a key is known if it is here.

type file struct {
	Station stationTable  `toml:"station"`
	Radios  []radioTable  `toml:"radio"`
	Scripts []scriptTable `toml:"script"`
	Navtex  navtexTable   `toml:"navtex"`
	Email   emailTable    `toml:"email"`
	Queue   queueTable    `toml:"queue"`
}

type stationTable struct {
	ID         texts  `toml:"id"`
	Answerback string `toml:"answerback"`
	Data       string `toml:"data"`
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
	Morse      string  `toml:"morse"`
	Rephase    bool    `toml:"rephase"`
	IdleLimit  string  `toml:"idle_limit"`
	Rig        string  `toml:"rig"`
	Frequency  int     `toml:"frequency"`
	Mode       string  `toml:"mode"`
}

type scriptTable struct {
	Path     string   `toml:"path"`
	Settings freeForm `toml:"settings"`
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
