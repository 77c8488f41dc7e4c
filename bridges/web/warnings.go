package web

import (
	"net/http"

	"github.com/sitorgate/sitorgate/core/chart"
)

func (c *Console) warningsAsGeoJSON(w http.ResponseWriter, _ *http.Request) {
	warnings, err := c.station.Warnings()
	if err != nil {
		fail(w, err)
		return
	}
	w.Header().Set("Content-Type", "application/geo+json")
	_ = chart.WriteGeoJSON(w, warnings, c.station.Position()) // the client has gone
}

func (c *Console) warningsAsGPX(w http.ResponseWriter, _ *http.Request) {
	warnings, err := c.station.Warnings()
	if err != nil {
		fail(w, err)
		return
	}
	w.Header().Set("Content-Type", "application/gpx+xml")
	w.Header().Set("Content-Disposition", `attachment; filename="warnings.gpx"`)
	_ = chart.WriteGPX(w, warnings) // the client has gone
}
