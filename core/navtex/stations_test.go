package navtex

import (
	"testing"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func TestAStationIsNamedOnlyIfThereIsNoDoubt(t *testing.T) {
	north := func(latitude float64) *core.Position { return &core.Position{Latitude: latitude} }
	stations := Stations{
		{"E", 518e3, "Northcape", north(60)}, {"E", 518e3, "Southcape (Island)", north(50)}, {"E", 490e3, "Midcape", north(59)},
		{"G", 0, "Ours", nil}, {"G", 490e3, "Ours too", nil}, {"G", 518e3, "Listed", north(60)},
	}
	for _, example := range []struct {
		letter    string
		frequency float64
		text      string
		at        *core.Position
		want      string
	}{
		{"E", 518e3, "", north(58), "Northcape"},
		{"E", 490e3, "", north(58), "Midcape"},
		{"E", 0, "", north(58), ""},
		{"E", 518e3, "", north(56), ""},
		{"E", 518e3, "", north(0), ""},
		{"E", 518e3, "", nil, ""},
		{"E", 518e3, "SOUTHCAPE RADIO", north(58), "Southcape (Island)"},
		{"G", 518e3, "", north(60), "Ours"},
		{"G", 490e3, "", nil, "Ours too"},
		{"*", 518e3, "NORTHCAPE", north(60), ""},
	} {
		m := core.Message{Text: example.text, Navtex: &core.Navtex{Station: example.letter}, Quality: core.Quality{Frequency: example.frequency}}
		testkit.Equal(t, stations.Name(m, example.at), example.want)
	}
}
