package printout

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/hertz"
)

// Heard prints a table of what was heard of each station on each day.
func Heard(out io.Writer, days []core.StationDay) error {
	const mostIDs = 6
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Day (UTC)\tRadio\tkHz\tStation\tMessages\tGood\tErrors\tSNR\tBest\tIDs")
	for _, d := range days {
		frequency, ids := "?", strings.Join(d.IDs[:min(len(d.IDs), mostIDs)], " ")
		if d.Frequency != 0 {
			frequency = hertz.Kilo(d.Frequency)
		}
		if len(d.IDs) > mostIDs {
			ids += fmt.Sprintf(" and %d more", len(d.IDs)-mostIDs)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%d\t%d\t%.1f %%\t%+.0f dB\t%+.0f dB\t%s\n",
			d.Day, Harmless(d.Radio), frequency, d.Station, d.Messages, d.Good, 100*d.ErrorRate, d.SNR, d.BestSNR, ids)
	}
	return table.Flush()
}
