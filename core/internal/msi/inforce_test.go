package msi

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

// inForceAtNoon takes "ID HOURS-AGO TEXT", and returns the places of those in force, from 1.
func inForceAtNoon(t *testing.T, heard ...string) string {
	var messages []core.Message
	for i, line := range heard {
		parts := strings.SplitN(line, " ", 3)
		header, err := navtex.ParseID(parts[0])
		testkit.Must(t, err)
		age, err := time.ParseDuration(parts[1] + "h")
		testkit.Must(t, err)
		m := core.Message{ID: int64(i + 1), Navtex: &header, Received: noon.Add(-age), Text: navtex.Frame(header, strings.ReplaceAll(parts[2], "|", "\n"))}
		m.Errors = strings.Count(m.Text, "*")
		m.Warning = Read(m)
		messages = append(messages, m)
	}
	var places []string
	for _, m := range InForce(messages, noon, navtex.Memory) {
		places = append(places, fmt.Sprint(m.ID))
	}
	return strings.Join(places, " ")
}

func TestWhatIsInForce(t *testing.T) {
	const german, danish = "JA01 9 GERMAN NAV WARN 12/26|BUOY UNLIT", "JA02 9 DANISH NAV WARN 12/26|WRECK"
	for name, example := range map[string]struct {
		heard []string
		want  string
	}{
		"unheard":                          {[]string{"EA01 71 BUOY", "EA02 73 WRECK", "EB03 23 GALE 8", "EB04 25 GALE 9"}, "1 3"},
		"expired":                          {[]string{"EA01 9 X. CANCEL THIS MSG 151159 UTC MAR", "EA02 9 Y. CANCEL THIS MSG 151201 UTC MAR"}, "2"},
		"expiry in doubt":                  {[]string{"EA01 9 X. CANCEL THIS MSG 1*1159 UTC MAR"}, "1"},
		"next December":                    {[]string{"EA01 9 X. CANCEL THIS MSG 311200 UTC DEC", "EA02 9 Y. CANCEL THIS MSG 311200 UTC DEC 25"}, "1"},
		"forecasts":                        {[]string{"EE01 1 WEST 4", "EZ02 1 NO MESSAGES", "EE03 1 GALE WARNING"}, "3"},
		"by series":                        {[]string{german, danish, "JA03 1 CANCEL GERMAN NAVIGATIONAL WARNING NO. 12 AND THIS MSG."}, "2"},
		"heard after its cancel":           {[]string{"JA03 12 CANCEL GERMAN NAV WARN 12/26 AND THIS MSG.", german}, ""},
		"by another station":               {[]string{german, "SA03 1 CANCEL GERMAN NAV WARN 012/26 AND THIS MSG."}, ""},
		"by a short name":                  {[]string{german, danish, "JA03 1 CANCEL NAVIGATIONAL WARNING GER 12/26 AND THIS MSG."}, "2"},
		"by its own series":                {[]string{german, danish, "JA03 1 DANISH NAV WARN 13/26|CANCEL 12/26. NEW WRECK"}, "1 3"},
		"by a number of two":               {[]string{german, danish, "JA03 1 CANCEL 12/26 AND THIS MSG."}, "1 2"},
		"by a number of one":               {[]string{german, "JA03 1 CANCEL 12/26 AND THIS MSG."}, ""},
		"by another's bare one":            {[]string{german, "EA03 1 CANCEL 12/26 AND THIS MSG."}, "1"},
		"another year":                     {[]string{german, "JA03 1 CANCEL GERMAN NAV WARN 12/25 AND THIS MSG."}, "1"},
		"another area":                     {[]string{"EA01 9 NAVAREA XIII 5/26|X", "EA02 1 CANCEL NAVAREA XII 5/26 AND THIS MSG."}, "1"},
		"in doubt":                         {[]string{german, "JA03 1 CANCEL GERMAN NAV WARN 12/2* AND THIS MSG."}, "1 2"},
		"by ID":                            {[]string{german, danish, "JA03 1 CANCEL JA01 AND THIS MSG."}, "2"},
		"an ID used again":                 {[]string{"JA03 20 CANCEL JA01 AND THIS MSG.", german}, "2"},
		"issued again":                     {[]string{"EA01 9 BUOY UNLIT", "EA02 5 CANCEL EA01 AND THIS MSG.", "EA03 1 BUOY UNLIT"}, "3"},
		"two series of one name":           {[]string{"JA01 9 COASTAL WARNING 12/26|WRECK", "TA07 9 COASTAL WARNING 12/26|MINE", "TA08 1 CANCEL COASTAL WARNING 12/26 AND THIS MSG."}, "1"},
		"next December, by its date alone": {[]string{"EA01 9 CANAL SHUT UNTIL 30 DEC. CANCEL THIS MSG 31 DEC"}, "1"},
		"from two stations":                {[]string{german, "SA44 1 GERMAN NAV WARN 12/26|BUOY UNLIT"}, "1"},
		"kept alive by its copy":           {[]string{"EA01 80 BUOY 54-00N 010-00E UNLIT", "EA01 1 BUOY 54-00N 010-00E UNLIT"}, "1"},
		"one figure is different":          {[]string{"EA01 9 BUOY 54-00N 010-00E UNLIT", "EA01 1 BUOY 54-01N 010-00E UNLIT"}, "1 2"},
	} {
		testkit.Equal(t, name+": "+inForceAtNoon(t, example.heard...), name+": "+example.want)
	}
}
