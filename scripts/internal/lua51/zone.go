package lua51

import (
	"encoding/binary"
	"os"
	"slices"
	"time"

	lua "github.com/yuin/gopher-lua"
)

// localZone also follows a rule in TZ, such as CET-1CEST,M3.5.0,M10.5.0/3, which Go takes for UTC.
func localZone() *time.Location {
	rule := os.Getenv("TZ")
	if rule == "" || time.Local.String() != "UTC" {
		return time.Local
	}
	// Go reads such a rule only at the end of a zone file. This one has no transitions (RFC 8536 § 3).
	const headerBytes, typeCountAt, nameBytesAt, typeBytes, name = 44, 36, 40, 6, "UTC\x00"
	block := make([]byte, headerBytes+typeBytes)
	copy(block, "TZif2")
	binary.BigEndian.PutUint32(block[typeCountAt:], 1)
	binary.BigEndian.PutUint32(block[nameBytesAt:], uint32(len(name)))
	block = append(block, name...)
	zone, err := time.LoadLocationFromTZData(rule, slices.Concat(block, block, []byte("\n"+rule+"\n")))
	if err != nil {
		return time.Local
	}
	return zone
}

// zoneOffset returns a zone's offset for a time on the wall. If isdst is given, that
// is the offset of the nearest period that agrees, as in C's mktime.
func zoneOffset(zone *time.Location, wall time.Time, isDST lua.LValue) int {
	offset := likelyOffset(zone, wall)
	if isDST == lua.LNil {
		return offset
	}
	const daysInYear = 366
	moment := wall.Add(-time.Duration(offset) * time.Second)
	for days := range daysInYear {
		for _, near := range []time.Time{moment.AddDate(0, 0, -days), moment.AddDate(0, 0, days)} {
			if near.In(zone).IsDST() == lua.LVAsBool(isDST) {
				return offsetAt(zone, near)
			}
		}
	}
	if lua.LVAsBool(isDST) {
		offset += int(time.Hour / time.Second)
	}
	return offset
}

// likelyOffset reads an hour that the clocks skip, or show twice, by the offset before the change.
func likelyOffset(zone *time.Location, wall time.Time) int {
	fits := func(offset int) bool { return offsetAt(zone, wall.Add(-time.Duration(offset)*time.Second)) == offset }
	before, after := offsetAt(zone, wall.AddDate(0, 0, -1)), offsetAt(zone, wall.AddDate(0, 0, 1))
	if !fits(before) && fits(after) {
		return after
	}
	return before
}

func offsetAt(zone *time.Location, moment time.Time) int {
	_, offset := moment.In(zone).Zone()
	return offset
}
