package msi

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/chart"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

var noon = time.Date(2026, 3, 15, 12, 0, 0, 0, time.UTC)

func read(text string) *core.Warning {
	return Read(core.Message{Text: strings.ReplaceAll(text, "|", "\n"), Received: noon})
}

// describeShapes writes "circle A 2 54.2,10.5", with a question mark if it is doubtful.
func describeShapes(shapes []core.Shape) string {
	var all []string
	for _, shape := range shapes {
		words := []string{string(shape.Kind), shape.Label}
		if shape.Doubtful {
			words[0] += "?"
		}
		if shape.Radius != 0 {
			words = append(words, fmt.Sprint(shape.Radius))
		}
		for _, p := range shape.Positions {
			words = append(words, fmt.Sprintf("%v,%v", math.Round(p.Latitude*1e4)/1e4, math.Round(p.Longitude*1e4)/1e4))
		}
		all = append(all, strings.Join(strings.Fields(strings.Join(words, " ")), " "))
	}
	return strings.Join(all, "; ")
}

func describeNumber(number, year int) string {
	if year == 0 {
		return strings.TrimPrefix(fmt.Sprint(number), "0")
	}
	return fmt.Sprintf("%d/%02d", number, year%100)
}

func describeReferences(references []core.Reference) string {
	var all []string
	for _, r := range references {
		all = append(all, strings.TrimSpace(r.Navtex+r.Series+" "+describeNumber(r.Number, r.Year)))
	}
	return strings.Join(all, ", ")
}

func describeTime(moment time.Time) string {
	if moment.IsZero() {
		return ""
	}
	return moment.Format("2006-01-02T15:04Z")
}

func describe(w *core.Warning) string {
	parts := []string{describeReferences([]core.Reference{{Series: w.Series, Number: w.Number, Year: w.Year}}), describeShapes(w.Shapes), describeTime(w.Expires)}
	if len(w.Cancels) > 0 {
		parts = append(parts, "cancels "+describeReferences(w.Cancels))
	}
	for _, doubt := range w.Doubts {
		if doubt != core.DoubtfulPosition {
			parts = append(parts, string(doubt))
		}
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}

func check(t *testing.T, examples [][2]string) {
	t.Helper()
	for _, example := range examples {
		if got := describe(read(example[0])); got != example[1] {
			t.Errorf("%s\n got %s\nwant %s", example[0], got, example[1])
		}
	}
}

func TestEachFormOfAPosition(t *testing.T) {
	for _, written := range []string{
		"54-12N 010-30E", "54-12.00N 010-30.00E", "54-12N 010-30.0E", "54-12,0N 010-30,0E", "54-12-00N 010-30-00E", "54-12.000N, 010-30.0E", "54-12N - 010-30E",
		"54-12N 10-30E", "54-12.0 N 010-30.0 E", "54-12N|010-30E", "54 12.000N 010 30.000E", "54 12 00N 010 30 00E", "54°12,0N 010°30,0E",
		"54° 12’ 00,00” N 010° 30’ 00,00” E", "54°12.0'N 10°30.0'E", "5412N 01030E", "5412.0N 01030.0E", "541200N 0103000E", "54.12,0N 010.30,0E",
		"54.2N 10.5E", "N54-12.0 E010-30.0", "N 54 12.0 E 010 30.0", "LAT 54-12N LONG 010-30E", "54–12n/010–30e", "054-12N 010-30E", "54-12N010-30E",
		"54-12С 010-30В", "54-12,0 СШ 010-30,0 ВД", "54°12' с.ш. 10°30' в.д.", "54-12C 010-30B", "54-12.N 010-30.E", "54-12 NORTH 010-30 EAST",
		"54:12.0N 010:30.0E", "54 DEGREES 12 MINUTES NORTH 010 DEGREES 30 MINUTES EAST", "LAT 54-12 N AND LONG 010-30 E", "PSN N 54-12.0N 010-30.0E", "1.54-12N 010-30E",
	} {
		if got := describe(read("WRECK IN " + written + ".")); strings.Replace(got, "point 1 ", "point ", 1) != "point 54.2,10.5" {
			t.Errorf("%s: %s", written, got)
		}
	}
	check(t, [][2]string{
		{"54-12-36S 010-30-18W", "point -54.21,-10.505"},
		{"54-12Ю 010-30З", "point -54.2,-10.5"},
		{"56-3.24N 12-8.96E", "point 56.054,12.1493"},
		{"LINE JOINING 10-00N 100-00W, 10-00N 99-00W", "line 10,-100 10,-99"},
		{"ICEBERG A68D 55-30S 035-30W", "point -55.5,-35.5"},
		{"5-12N 3-30E", "point 5.2,3.5"},
		{"GALE IN AREA BOUNDED BY 20N 170E 8N 170E 8N 180", "area 20,170 8,170 8,180"},
		{"A) 5N 120W", "point A 5,-120"},
		{"TROPICAL STORM (ANA) 9N 120W", "point 9,-120"},
		{"GALE NORTH OF 55N 180 NM FROM COAST. LIGHT OC(2) 5S 10W", ""},
		{"LOW 988 55N 010W MOVING E", "point 55,-10"},
		{"BUOY FL 5S 10W RANGE, 03-23 09:00, WINDS 3-5S, 0600-1500 UTC, DNC 17. S/V ANNA, 10-12.5 KHZ", ""},
	})
}

func TestAPositionThatIsNotSureIsNeverDrawnAsSure(t *testing.T) {
	for _, written := range []string{
		"5*-12N 010-30E", "*4-12N 010-30E", "54-1*N 010-30E", "54-12._N 010-30E", "54-12N 0*0-30E", "54-12N *10-30E", "54-12N 010-30.*E", "54*12N 010-30E",
		"54-12* 010-30E", "54-12.5N 010-30.5*", "54-61N 010-30E", "54-12N 010-60E", "94-12N 010-30E", "54-12N 190-30E", "54-12-61N 010-30-00E",
		"6*-07-12N 029-26-00E", "54-12.5N", "54-12,5E 010-30,5E", "33-28.32N 046-383W", "54-12N 01030.5*E", "541N 01030E", "54-12.5 010-30.5",
		"54-12.3N 010-30.53 WIDE BERTH", "54-12.3N 010-30.5 BUOYED", "54.2050, 10.5083", "TPAQPMPN PPRAEPMPW", "N3412 E01245", "34N12 012E45",
	} {
		if got := describe(read("WRECK IN " + written + " UNLIT")); got != "unreadable-position" {
			t.Errorf("%s: %s", written, got)
		}
	}
	check(t, [][2]string{
		{"WRECK IN 4-12N 010-30E", "point? 4.2,10.5"},
		{"WRECK IN 56-3.24N 012-38.96E", "point? 56.054,12.6493"},
		{"WRECK IN 54-12.30N 010-30.6E", "point? 54.205,10.51"},
		{"WRECK IN 54-12.N 010-30.6E", "point? 54.2,10.51"},
		{"WRECKS IN 54-12N 013-30E AND 54-18N 03-30E", "point 54.2,13.5; point? 54.3,3.5"},
		{"WRECK IN 54°12.30'N 010°3.60'E", "point? 54.205,10.06"},
		{"WRECK IN 54-3-36N 010-30-36E", "point? 54.06,10.51"},
		{"WRECKS IN 54-12N 13-30E AND 4-18N 13-30E", "point 54.2,13.5; point? 4.3,13.5"},
		{"BERTHS 4N 12E CLOSED", "point? 4,12"},
		{"WRECK IN 54.30N 010.30E", "point? 54.3,10.3"},
		{"AREA BOUND BY 54-00N 010-00E, 54-00N 0*1-00E, 53-00N 011-00E, 53-00N 010-00E", "area? 54,10 53,11 53,10; unreadable-position"},
		{"AREA BOUND BY 54-00N 010-00E, 54-00N 011-00E", "point? 54,10; point? 54,11"},
		{"AREA BOUND BY 54-00N 010-00E, 54-00N 011-00E, 53-00N 010-00E, 53-00N 011-00E", "area? 54,10 54,11 53,10 53,11"},
		{"AREA BOUND BY 54-00N 020-00E, 54-00N 010-06E, 54-06N 010-06E, 54-06N 010-12E", "area? 54,20 54,10.1 54.1,10.1 54.1,10.2"},
		{"WITHIN 1* MILES OF 54-00N 010-00E", "point? 54,10"},
		{"WITHIN *5 MILES OF 54-00N 010-00E", "point? 54,10"},
		{"SECTOR BETWEEN BEARINGS 010 AND 090, RADIUS 5 NM FROM 54-00N 010-00E", "circle? 5 54,10"},
	})
	const text = "WRECK IN 54-12N 010-30E"
	for _, m := range []core.Message{
		{Text: text, Doubtful: []int{10}}, {Text: "Ø " + text, Doubtful: []int{24}}, {Text: text, Marks: []core.Mark{core.Gap}},
		{Text: text + ". MARKED BY A B*OY W*TH A LIGHT"},
		{Text: text, Marks: []core.Mark{core.MaybeCyrillic}}, {Text: text, Quality: core.Quality{Errors: 1}}, {Text: "CHANGED", Original: text, Doubtful: []int{10}},
	} {
		testkit.Equal(t, describeShapes(Read(m).Shapes), "point? 54.2,10.5")
	}
	cut := core.Message{Text: "AREA BOUND BY 54-00N 010-00E, 54-00N 011-00E, 53-00N 011-00E,", Marks: []core.Mark{core.Incomplete}}
	testkit.Equal(t, describe(Read(cut)), "area? 54,10 54,11 53,11; text-missing")
}

func TestEachKindOfShape(t *testing.T) {
	const a, b, c, d = "54-00N 010-00E", "54-00N 011-00E", "53-00N 011-00E", "53-00N 010-00E"
	const abc = a + ", " + b + ", " + c
	const triangle = "54,10 54,11 53,11"
	check(t, [][2]string{
		{"RIGS: " + abc, "point 54,10; point 54,11; point 53,11"},
		{"IN AREA BOUND BY|" + abc + ".", "area " + triangle},
		{"AREA BOUNDED BY LINES JOINING " + abc + ", " + a, "area " + triangle},
		{"IN AREA DANGEROUS TO SHIPPING KR-107|" + abc, "area " + triangle},
		{"СТРЕЛЬБЫ В РАЙОНЕ|54-00С 010-00В|54-00С 011-00В|53-00С 011-00В", "area " + triangle},
		{"IN THE AREA. EXPLOSIVES FOUND IN POSITIONS " + abc, "point 54,10; point 54,11; point 53,11"},
		{"EXERCISE IN AREA.|1) " + a + ".|2) " + b + ".|3) " + c + ".", "area " + triangle},
		{"AREA BOUND BY|A. NW CORNER " + a + "|B. NE CORNER " + b + "|C. " + c, "area " + triangle},
		{"IN AREAS BOUND BY:|A. " + abc + ".|B. SOUTH FIELD " + a + ", " + c + ", " + d + ".", "area A " + triangle + "; area B 54,10 53,11 53,10"},
		{"ICEBERGS IN:|A. B09F, " + a + ".|B. A57A, " + b + ".|2. CANCEL THIS MSG 16 MAR 26.", "point A 54,10; point B 54,11; 2026-03-16T00:01Z"},
		{"IN AREAS:|A. BETWEEN 54-00N 53-00N AND 010-00E 011-00E.|B. WITHIN TWO MILES OF " + a + ".|C. ALONG TRACKLINE JOINING " + a + ", " + b,
			"area A 54,10 54,11 53,11 53,10; circle B 2 54,10; line C 54,10 54,11"},
		{"IN AREAS WITHIN:|A. 30 MILES OF " + a + "|B. 120 MILES OF " + b, "circle A 30 54,10; circle B 120 54,11"},
		{"CABLE LAID BETWEEN " + a + " AND " + b, "line 54,10 54,11"},
		{"TOW FROM PSN " + a + " TO PSN " + b, "line 54,10 54,11"},
		{"BUOY MOVED FROM " + a + " TO " + b, "point 54,10; point 54,11"},
		{"AREA WITHIN FIVE MILES OF TRACKLINE JOINING " + abc, "corridor 5 " + triangle},
		{"ALONG THE LINES:|1. " + a + " AND " + b + "|AND POSITION " + c + ". FISHING PROHIBITED WITHIN A RADIUS OF 100 METRES.", "corridor 1 0.054 54,10 54,11; circle 0.054 53,11"},
		{"WRECK " + a + ", RADIUS 1 NM. BUOY IN " + b, "circle 1 54,10; point 54,11"},
		{"BUOY IN " + a + ". FIRING WITHIN A RADIUS OF 2 NM OF " + b, "point 54,10; circle 2 54,11"},
		{"WRECK 2 MILES NORTH OF " + a + ". 500 METRE BERTH REQUESTED.", "point? 54,10"},
		{"WRECK IN " + a + ". 500 METRE BERTH REQUESTED.", "point 54,10"},
		{"FIRING RADIUS 5 NM. CENTERED AT " + a, "point? 54,10"},
		{"FIRING AT " + a + " R*DIUS 15 NM.", "point? 54,10"},
		{"WITHIN 1 1/2 MILES RADIUS OF " + a, "circle? 0.5 54,10"},
		{"WITHIN 1-1/2 MILES RADIUS OF " + a, "circle? 0.5 54,10"},
		{"WITHIN 1|1/2 MILES RADIUS OF " + a, "circle? 0.5 54,10"},
		{"RADIUS 5 NM TO 50 NM FROM " + a, "circle? 5 54,10"},
		{"AREA BOUNDED BY " + abc + " THENCE ALONG THE COAST.", "area? " + triangle},
		{"AREA BOUNDED BY " + abc + " AND BY THE SHORE.", "area? " + triangle},
		{"WITHIN 5 MILES OF " + a + " ON 20 MAY AND " + b, "circle 5 54,10; point? 54,11"},
		{"AREA BOUNDED BY " + abc + " THENCE WEST TO " + d, "area? " + triangle + "; point? 53,10"},
		{"FIRING IN AREA WITHIN LINES JOINING " + abc, "area " + triangle},
		{"РАЙОН МЕЖДУ БЕРЕГОМ И " + a + " " + b, "line? 54,10 54,11"},
		{"ICE EDGE: " + abc, "line " + triangle},
		{"GPS JAMMING " + a + ". KEEP CLEAR WITHIN 40 MILES OF THIS POSITION", "circle 40 54,10"},
		{"AREA 1:|CIRCLE WITH IMPACT POINT:|" + a + "|RADIUS: 1,9 NM|AREA 2:|CIRCLE WITH IMPACT POINT:|" + b + "|RADIUS: 42,7 NM", "circle 1.9 54,10; circle 42.7 54,11"},
		{"AREA 1:|A. " + a + "|B. " + b + "|B. " + c + "|AREA 2: CIRCLE WITH CENTER " + d + " AND RADIUS 3NM", "area " + triangle + "; circle 3 53,10"},
		{"A SECTOR WITH ORIGIN IN " + a + ".|TRUE BEARING 305 - 350|SECTOR LENGTH 14 NM", "circle? 14 54,10"},
		{"DANGER AREAS|HOTEL 2|" + abc + "|HOTEL 3|" + a + " " + c + " " + d, "area " + triangle + "; area 54,10 53,11 53,10"},
		{"IN AREA " + abc + "|BRAVO|" + a + " " + c + " " + d, "area " + triangle + "; area? 54,10 53,11 53,10"},
		{"AREA ALPHA. ACTIVE DAILY|" + abc, "point? 54,10; point? 54,11; point? 53,11"},
		{"В РАЙОНЕ " + a + " " + b + " ДАЛЕЕ ПО БЕРЕГОВОЙ ЛИНИИ ДО " + c + "=|IN AREA " + a + ", " + b + " THEN COASTAL LINE TO " + c, "area? " + triangle},
		{"AREA BOUND BY 10-00N 179-00E, 10-00N 179-00W, 09-00N 179-00W", "area 10,179 10,-179 9,-179"},
	})
	for written, miles := range map[string]string{
		"WITHIN .5 MILES OF": "0.5", "WITHIN 1,5 NM OF": "1.5", "WITHIN TWENTY FIVE MILES OF": "25", "WITHIN ONE AND A HALF MILES OF": "1.5",
		"WITHIN HALF A MILE OF": "0.5", "WITHIN TWO DECIMAL FIVE MILES OF": "2.5", "WITHIN 1,852 METERS OF": "1", "RADIUS 926M FROM": "0.5", "WITHIN 1M OF": "1",
		"4 MILE RADIUS FROM": "4", "RADIUS OF 5 CABLES CENTRED ON": "0.5", "WITHIN 1.852 KM OF": "1", "РАДИУСОМ 2 МИЛИ С ЦЕНТРОМ": "2", "WITHIN 1/2 MILE OF": "0.5",
		"WITHIN ONE HUNDRED AND FIFTY MILES OF": "150", "IN 200 NM CIRCLE CENTERED ON": "200", "RAYON DE 5 MILLES AUTOUR DE": "5",
		"WITHIN ONE THOUSAND EIGHT HUNDRED AND FIFTY TWO METRES OF": "1", "WITHIN TWO FIVE MILES OF": "25", "WITHIN 5 N.M. OF": "5", "WITHIN FIVE (5) NAUTICAL MILES OF PT. ANNE": "5",
	} {
		check(t, [][2]string{{"FIRING " + written + " " + a, "circle " + miles + " 54,10"}})
	}
}

func TestItsOwnNumber(t *testing.T) {
	check(t, [][2]string{
		{"ZCZC JA22|051100 UTC APR|GERMAN NAV WARN 148/23|SOUTHERN BALTIC", "GERMAN NAV WARN 148/23"},
		{"NAVAREA XIX 33/25", "NAVAREA XIX 33/25"},
		{"NAVAREA 1 33/25", "NAVAREA 1 33/25"},
		{"IRAKLEIO STATION NAVWARN 455/20", "IRAKLEIO STATION NAVWARN 455/20"},
		{"COASTAL WARNING NOVOROSSIYSK 283|BLACK SEA", "COASTAL WARNING NOVOROSSIYSK 283"},
		{"GERMAN NAVIGATIONAL WARNING NO. 250", "GERMAN NAVIGATIONAL WARNING 250"},
		{"WZ 512/2026", "WZ 512/26"},
		{"ПРИП МУРМАНСК 12/26 КАРТА 10100", "ПРИП МУРМАНСК 12/26"},
		{"GERMAN NAV WARN 14*/23", ""},
		{"GERMAN NAV WARN 148/2W", ""},
		{"SEE NAVAREA I 33/25", ""},
		{"GALE WARNING 151200 UTC MAR", ""},
		{"GALE WARNING 0600 UTC", ""},
		{"GALE WARNING 12 MARCH", ""},
	})
}

func TestItsExpiry(t *testing.T) {
	check(t, [][2]string{
		{"2. CANCEL THIS MSG 171230Z MAR 26.", "2026-03-17T12:30Z"},
		{"CANCEL THIS MESSAGE ON|171230 UTC OF MARCH 2027", "2027-03-17T12:30Z"},
		{"CAN THIS MSG 312200 UTC DEC=", "2025-12-31T22:00Z"},
		{"WZ 1/26|CANCEL THIS MSG 312200 UTC DEC", "WZ 1/26; 2026-12-31T22:00Z"},
		{"CANCEL THIS MSG 17 MAR 2000 UTC", "2026-03-17T20:00Z"},
		{"CANCEL THIS MSG 17 MAR 19:00", "2026-03-17T19:00Z"},
		{"CANCEL THIS MSG 17 MAR 26 AT 19 UTC", "doubtful-expiry"},
		{"FIRING 171200 TO 171800 UTC MAR. CANCEL THIS MSG 17 MAR 26.", "2026-03-17T23:59Z"},
		{"2. ОТМ ЭТОТ НР 161800 МАЙ=|111000 МСК ГС-", "2026-05-16T18:00Z"},
		{"ОТМ ЭТОТ 281100 МАРТ=", "2026-03-28T11:00Z"},
		{"CANCELAR ESTE AVISO 161800 UTC MAY 26", "2026-05-16T18:00Z"},
		{"CANCEL THIS MSG|WPQWPP UTC MAY 26.", "doubtful-expiry"},
		{"CANCEL THIS MSG|IN 48 HOURS.", "doubtful-expiry"},
		{"CANCEL THIS MSG 201200 UTC, JUL 26", "2026-07-20T12:00Z"},
		{"CANCEL THIS MSG 20 MAY 26 - 1200 UTC", "doubtful-expiry"},
		{"CANCEL THIS MSG 202100 MAY 26 PDT", "doubtful-expiry"},
		{"CANCEL THIS MSG 20 MAY 26. AT 1200 UTC.", "doubtful-expiry"},
		{"CANCEL THIS MSG 20 MAY 26, MIDNIGHT.", "doubtful-expiry"},
		{"CANCEL THIS MSG 202100 MAY 26, LOCAL TIME.", "doubtful-expiry"},
		{"CANCEL THIS MSG 202100 MAY 26|PDT.", "doubtful-expiry"},
		{"CANCEL THIS MSG 151000 UTC. JUL 26", "doubtful-expiry"},
		{"CANCEL THIS MSG AFTER 20 MAY 26.", "2026-05-20T23:59Z"},
		{"JAMMING ON MAY 20. CANCEL THIS MSG 20TH MAY 26.", "2026-05-20T23:59Z"},
		{"FIRING 16 TO 20 MAY. CANCEL 17 MAY FIRING ONLY.", "doubtful-expiry"},
		{"CANCEL AT TIME//200400Z MAY 26//", "2026-05-20T04:00Z"},
		{"CANCEL THIS MSG, ON COMPLETION.", "doubtful-expiry"},
		{"CANCEL 171230 UTC JUN|NNNN", "2026-06-17T12:30Z"},
		{"CANCEL  MSG ON 172400 UTC MAR|3. VESSELS KEEP CLEAR", "2026-03-18T00:00Z"},
		{"CANCEL THIS WARNING 171230 UTC.", "2026-03-17T12:30Z"},
		{"CANCEL THIS MSG 1230 UTC 17 MAR 26", "2026-03-17T12:30Z"},
		{"THIS WARNING EXPIRES 2026-03-17 12:30 UTC", "2026-03-17T12:30Z"},
		{"CANCEL THIS MSG 17 MAR 26.", "2026-03-17T00:01Z"},
		{"FIRING ON 17 MAR. CANCEL THIS MSG 17 MAR.", "2026-03-17T23:59Z"},
		{"ОТМ ЭТОТ НР 171530 МСК МАРТА", "2026-03-17T12:30Z"},
		{"CANCEL THIS MSG 291200 UTC FEB", "doubtful-expiry"},
		{"CANCEL THIS MSG 172530 UTC MAR", "doubtful-expiry"},
		{"CANCEL THIS MSG 1*1230 UTC MAR", "doubtful-expiry"},
		{"CANCEL THIS MSG 171230 UTC MA*", "doubtful-expiry"},
		{"CANCEL THIS MSG 171230 UTC MAR 2*", "doubtful-expiry"},
		{"CANCEL THIS MSG 171230 UTC JU", "doubtful-expiry"},
		{"CANCEL THIS MSG 171230 LT MAR", "doubtful-expiry"},
		{"CANCEL THIS MSG 101230 UTC.", "doubtful-expiry"},
		{"CANCEL THIS MSG WHEN WORK ENDS", "doubtful-expiry"},
		{"WRECK IN 54-00N 010-00E. CANCEL THIS MSG", "point 54,10; doubtful-expiry"},
		{"EXERCISE 171230 UTC MAR CANCELLED. VESSELS CAN PASS.", ""},
	})
}

func TestWhatItCancels(t *testing.T) {
	check(t, [][2]string{
		{"CANCEL NAVAREA I 12/26.", "cancels NAVAREA I 12/26"},
		{"CANCEL HYDROLANT 3185/20, 3187/20 AND THIS MSG, AID RESTORED.", "2026-03-15T12:00Z; cancels HYDROLANT 3185/20, HYDROLANT 3187/20"},
		{"2. CANCEL HYDROLANT 329/22(53) DTG 021318Z FEB.|3. CANCEL THIS MSG 171230Z MAR 26.", "2026-03-17T12:30Z; cancels HYDROLANT 329/22"},
		{"CANCEL GERMAN NAVIGATIONAL WARNING NO. 386", "cancels GERMAN NAVIGATIONAL WARNING 386"},
		{"CANCEL WZ 512 (GA45)", "cancels WZ 512"},
		{"CANCEL PA16 24-11-2021", "cancels PA16"},
		{"CANCEL NAVTEX MSG EA05 AND EA06", "cancels EA05, EA06"},
		{"DANISH NAV WARN 20/26|DANISH NAV WARN 12/26 IS CANCELLED.", "DANISH NAV WARN 20/26; cancels DANISH NAV WARN 12/26"},
		{"ОТМ 12/26 И ЭТОТ НР", "2026-03-15T12:00Z; cancels 12/26"},
		{"CANCEL NAVAREA I 1*/26", "doubtful-cancellation"},
		{"CANCEL NAVAREA I 12/2*", "doubtful-cancellation"},
		{"CANCEL NAVAREA *I 12/26", "doubtful-cancellation"},
		{"CANCEL PA1* AND THIS MSG", "doubtful-cancellation"},
		{"CANCEL PARA 2 OF NAVAREA I 12/26", "doubtful-cancellation"},
		{"CANCEL NAVAREA I 12/26 ON 171230 UTC MAR", "doubtful-cancellation"},
		{"SELF CANCELLING. CANCEL WZ 1115|(EA96).", "2026-03-15T12:00Z; cancels WZ 1115"},
		{"CANCEL WZ 8, 9 AND 10/25.", "cancels WZ 8/25, WZ 9/25, WZ 10/25"},
		{"CANCEL WZ 8/26 & 9/26|WZ 11/26", "cancels WZ 8/26, WZ 9/26, WZ 11/26"},
		{"CANCEL WZ 8, 9 & 10/25.", "cancels WZ 8/25, WZ 9/25, WZ 10/25"},
		{"CANCEL WZ 8/26, NOT WZ 11/26.", "cancels WZ 8/26; doubtful-cancellation"},
		{"WHEN WORK IS DONE|CANCEL WZ 8/26.", "doubtful-cancellation"},
		{"CANCEL EA05; EA06.", "cancels EA05, EA06"},
		{"CANCEL WZ 8/26|WZ 11/26|REMAINS IN FORCE.", "cancels WZ 8/26; doubtful-cancellation"},
		{"CANCEL WZ 8/26; WZ 11/26|REFERS.", "cancels WZ 8/26; doubtful-cancellation"},
		{"CANCEL WZ 8/26 DUE TO EXPIRE 201200 UTC MAR.", "doubtful-cancellation"},
		{"CANCEL WZ 8/26 DUE TO WEATHER WHEN WORK ENDS.", "doubtful-cancellation"},
		{"CANCEL WZ 8/26, REPLACED BY WZ 9/26 ON 201200 UTC MAR.", "doubtful-cancellation"},
		{"CANCEL NAVAREA I 10/26, REPLACED BY NAVAREA I 12/26.", "cancels NAVAREA I 10/26"},
		{"ON COMPLETION OF WORKS|CANCEL NAVAREA I 10/26.", "doubtful-cancellation"},
		{"THIS MESSAGE CANCELS WZ 4", "cancels WZ 4"},
		{"CANCEL WZ 4 AND THIS MSG|EXERCISES COMPLETED.", "2026-03-15T12:00Z; cancels WZ 4"},
		{"2. ОТМ 39/22 И ЭТОТ ПУНКТ=", "cancels 39/22"},
		{"ОТМ 36/26 ОПУБЛИКОВАНО ИМ 2599/26", "cancels 36/26"},
		{"2. ОТМ 24/26 ПУНКТ 2=", "doubtful-cancellation"},
		{"CANCEL NAVAREA I 12/26|WITH EFFECT FROM 201200 UTC MAR.", "doubtful-cancellation"},
		{"CANCEL NAVAREA I 12/26 (PARA 2 ONLY).", "doubtful-cancellation"},
		{"CANCEL NAVAREA I 12/26 20 MAR 26.", "doubtful-cancellation"},
		{"CANCEL NAVAREA I 12/26 *N 201200 UTC MAR.", "doubtful-cancellation"},
		{"CANCEL NAVAREA I 12/26 AND THIS MSG WHEN WORK ENDS.", "doubtful-cancellation; doubtful-expiry"},
		{"ON COMPLETION OF WORKS CANCEL NAVAREA I 12/26.", "doubtful-cancellation"},
		{"DO N*T CANCEL NAVAREA I 12/26.", "doubtful-cancellation"},
		{"DO NOT CANCEL NAVAREA I 12/26", ""},
	})
	testkit.Equal(t, describe(Read(core.Message{Text: "CANCEL NAVAREA I 12/26", Doubtful: []int{17}})), "doubtful-cancellation")
	testkit.Equal(t, describe(Read(core.Message{Text: "CANCEL WZ 51", Marks: []core.Mark{core.Incomplete}})), "text-missing; doubtful-cancellation")
}

func TestWhatIsVital(t *testing.T) {
	for text, vital := range map[string]bool{
		"MAN OVERBOARD": true, "GALE WARNING FORTIES": true, "ШТОРМОВОЕ ПРЕДУПРЕЖДЕНИЕ": true,
		"NO GALE WARNING": false, "GALE WARNINGS: NIL": false, "SEARCH AND RESCUE EXERCISES": false, "BUOY UNLIT": false,
	} {
		testkit.Equal(t, fmt.Sprint(text, read(text).Vital), fmt.Sprint(text, vital))
	}
	for subject, vital := range map[string]bool{"B": true, "D": true, "*": true, "A": false} {
		testkit.Equal(t, Read(core.Message{Navtex: &core.Navtex{Subject: subject}}).Vital, vital)
	}
	testkit.Equal(t, Read(core.Message{Text: "ZCZC EA12\nX", Doubtful: []int{6}, Navtex: &core.Navtex{Subject: "A"}}).Vital, true)
}

func TestLosingAnyCharactersNeverMovesASurePosition(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		form := rapid.SampledFrom([]string{"%02d-%02d.%dN %03d-%02d.%dW", "%02d-%02d-%d0S %03d-%02d-%d0E", "%02d %02d.%dN %03d %02d.%dE", "%02d%02d.%dN %03d%02d.%dE"}).Draw(t, "form")
		text := rapid.SampledFrom([]string{"WRECKS IN", "AREA BOUND BY", "WITHIN 2 MILES OF TRACK"}).Draw(t, "lead")
		number := func(most int) int { return rapid.IntRange(0, most).Draw(t, "number") }
		for range 1 + number(3) {
			text += " " + fmt.Sprintf(form, number(89), number(59), number(5), number(179), number(59), number(5))
		}
		damaged := []byte(text)
		for range 1 + number(2) {
			damaged[number(len(text)-1)] = '*'
		}
		for _, shape := range read(string(damaged)).Shapes {
			for _, p := range shape.Positions {
				if !hasPosition(positionsOf(read(text).Shapes), p) {
					t.Fatalf("%s draws %v", damaged, p)
				}
			}
		}
	})
}

func FuzzRead(f *testing.F) {
	f.Add("ZCZC JA22\nGERMAN NAV WARN 148/23\nIN AREAS:\nA. WITHIN TWO MILES OF 54-44,2N 179-52,9E, 54-50N 179-01W\nB. BETWEEN 54-00N 53-00N AND 010-00E 011-00E\nCANCEL WZ 12, EA05 AND THIS MSG 171230Z MAR")
	f.Add("ПРИП 12/26\nРАЙОН 89-00С 010-00В 89-00С 130-00В 89-00С 110-00З ОТМ ЭТОТ НР 17 МАЯ")
	f.Fuzz(func(t *testing.T, text string) {
		m := core.Message{Text: text, Received: noon}
		m.Warning = Read(m)
		for _, p := range positionsOf(m.Warning.Shapes) {
			if !(math.Abs(p.Latitude) <= 90 && math.Abs(p.Longitude) <= 180) {
				t.Fatalf("%v is no place", p)
			}
		}
		m.Warning.Range = chart.RangeFrom(core.Position{}, m.Warning.Shapes)
		var out strings.Builder
		testkit.Must(t, chart.WriteGeoJSON(&out, InForce([]core.Message{m}, noon, time.Hour), nil))
		testkit.Must(t, chart.WriteGPX(&out, []core.Message{m}))
	})
}

func BenchmarkRead(b *testing.B) {
	text := "ZCZC JA22\n051100 UTC APR\nGERMAN NAV WARN 148/23\nSURVEY IN AREA BOUND BY\n" + strings.Repeat("54-44,2N 014-02,9E,\n", 6) + "CANCEL THIS MSG 171230 UTC APR\nNNNN"
	for b.Loop() {
		Read(core.Message{Text: text})
	}
}

func TestADamagedCancelOrAZoneOfSomeSizeIsInDoubt(t *testing.T) {
	check(t, [][2]string{
		{"CAN*EL THIS MSG 181200 UTC MAR 26", "doubtful-expiry"},
		{"*ANCE* 181200 UTC MAR", "doubtful-expiry"},
		{strings.Repeat("C*NCEL THIS MSG 20 MAY 26. ", mostCancellations+1), "doubtful-cancellation"},
		{"C*NCEL WZ 3/26.", "doubtful-cancellation"},
		{"500M EXCLUSION ZONE AROUND WRECK IN 50-42N 001-06W", "point? 50.7,-1.1"},
		{"WRECK IN 50-42N 001-06W. A 2 MILE SAFETY ZONE APPLIES.", "point? 50.7,-1.1"},
		{"ZONE OF 2 MILES AROUND 50-42N 001-06W", "circle 2 50.7,-1.1"},
	})
}
