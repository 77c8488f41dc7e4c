package demo

import (
	"context"
	"fmt"

	"github.com/sitorgate/sitorgate/core/onair"
	"github.com/sitorgate/sitorgate/core/radio"
)

// A notice is a NAVTEX message of the demo. None of them is real.
type notice struct{ id, text string }

// The first few are short, so that the chart soon has something on it.
var notices = []notice{
	{"EA17", "WZ 501\nFALMOUTH. NORTH CARDINAL BUOY\n50-05.4N 004-59.6W UNLIT."},
	{"EA18", "WZ 502\nFIRING IN AREA BOUND BY\n50-08N 004-38W, 50-08N 004-12W,\n49-50N 004-06W, 49-46N 004-34W."},
	{"EA19", "WZ 503\nSURVEY WITHIN 6 MILES OF 49-40N 005-22W."},
	{"EA20", "WZ 504\nCANCEL WZ 501 AND THIS MSG. BUOY RELIT."},
	{"EA21", "WZ 505\nCABLE WORK WITHIN 1 MILE OF TRACKLINE JOINING\n50-00N 005-41W, 49-52N 005-52W, 49-54N 006-10W."},
	{"EB22", "GALE WARNING 0600 UTC\nPLYMOUTH: SOUTHWESTERLY GALE 8 EXPECTED SOON."},
	{"ED23", "YACHT OVERDUE, 9 METRES, WHITE HULL, 2 PERSONS.\nLAST POSITION 49-38N 004-48W.\nSHIPS IN THE AREA KEEP A SHARP LOOKOUT."},
	{"KE24", "FORECAST FOR THE NEXT 24 HOURS\nPLYMOUTH: WEST 5 TO 7, BACKING SOUTH 4 LATER.\nSEA MODERATE OR ROUGH. SHOWERS. VISIBILITY GOOD."},
}

// laterNotice has a derelict come and go for as long as the demo runs.
func laterNotice(count int) notice {
	const firstSerial, firstNumber, serials = 25, 506, 75
	id, number := fmt.Sprintf("EA%02d", firstSerial+count%serials), firstNumber+count
	if count%2 == 1 {
		return notice{id, fmt.Sprintf("WZ %d\nCANCEL WZ %d AND THIS MSG. DERELICT RECOVERED.", number, number-1)}
	}
	return notice{id, fmt.Sprintf("WZ %d\nDERELICT ADRIFT IN VICINITY 49-%02dN 005-%02dW.", number, 42+count%12, 2+count*7%40)}
}

func (w web) broadcast(ctx context.Context, transmitter *onair.Radio) {
	for n := 0; w.pause(ctx, 2); n++ {
		next := laterNotice(n - len(notices))
		if n < len(notices) {
			next = notices[n]
		}
		elements, _ := radio.Broadcast{Text: fmt.Sprintf("ZCZC %s\nEXERCISE ONLY\n%s\nNNNN\n", next.id, next.text), Phasing: 4}.Elements()
		_ = transmitter.Transmit(ctx, elements) // a busy channel only loses one notice
	}
}
