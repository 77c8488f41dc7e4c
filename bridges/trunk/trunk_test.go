package trunk

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

func FuzzReadParcel(f *testing.F) {
	f.Add([]byte(`{"key":"k","message":{"text":"A","envelope":{"to":["mailbox:A"]}},"sender":{"site":"north","delivery":1}}`))
	f.Add([]byte(`{"key":"k","receipt":{"delivery":1}}`))
	f.Add([]byte(`{"key":"k","message":{},"sender":{"site":"a.>"}}`))
	f.Fuzz(func(t *testing.T, content []byte) {
		p, err := readParcel(content)
		if err != nil {
			return
		}
		testkit.Equal(t, p.Receipt != nil || p.Message.Envelope != nil, true)
		// The name goes into a subject.
		if p.Sender != nil {
			name, _ := ParseName(p.Sender.Site)
			testkit.Equal(t, name, p.Sender.Site)
		}
	})
}

func TestAnExpiryIsGivenByTheFarSitesClock(t *testing.T) {
	for _, example := range []struct{ ahead, want time.Duration }{{time.Second, 0}, {-3 * time.Hour, -3 * time.Hour}, {time.Minute, time.Minute}} {
		var far siteStatus
		far.hear(greeting{identity: identity{Store: "S"}, Now: time.Now().Add(example.ahead)})
		testkit.Equal(t, far.Skew.Round(10*time.Second), example.want)
	}
	var first siteStatus
	first.hear(greeting{})
	testkit.Equal(t, first.Skew, 0)
	testkit.Equal(t, shifted(time.Time{}, time.Hour).IsZero(), true)
}

func TestANewStoreIsReadFromItsStart(t *testing.T) {
	for store, want := range map[string]int64{"new": 0, "same": 100} {
		far := siteStatus{Store: "same", Read: place{Store: "same", UpTo: 100}}
		far.hear(greeting{identity: identity{Store: store}, Now: time.Now()})
		testkit.Equal(t, far.Read.UpTo, want)
	}
}

func TestOnlyCollectionEndsACopyThatWasRetried(t *testing.T) {
	expires := time.Now()
	for state, endsRetried := range map[core.DeliveryState]bool{core.Delivered: true, core.Failed: false, core.Cancelled: false} {
		x := text{{Delivery: core.Delivery{To: "mailbox:UFGE", State: state, Expires: expires}}}
		_, ended := x.endOf(expires)
		testkit.Equal(t, ended, true)
		_, ended = x.endOf(expires.Add(time.Millisecond))
		testkit.Equal(t, ended, endsRetried)
	}
	_, ended := text{{Delivery: core.Delivery{To: "trunk:south/mailbox:UFGE", State: core.Delivered, Expires: expires}}}.endOf(expires)
	testkit.Equal(t, ended, false)
}

func TestARecordTooLargeForTheServerGoesWithoutItsText(t *testing.T) {
	record := core.ShipRecord{Text: "ORDERS", Delivery: core.Delivery{To: "mailbox:UFGE", State: core.Queued}}
	record.Delivery.Attachments = []core.Attachment{{Content: make([]byte, 3000)}}
	testkit.Equal(t, cutToFit(record, 5000).Partial, false)
	cut := cutToFit(record, 1000)
	encoded, _ := json.Marshal(cut)
	testkit.Equal(t, cut.Partial && len(encoded) < 1000, true)
}

func TestASeriesIsDrawnFromThoseThatAreFree(t *testing.T) {
	taken := map[int]bool{}
	for range 99 {
		taken[freeSeries(taken)] = true
	}
	testkit.Equal(t, len(taken) == 99 && taken[1] && taken[99], true)
}

func TestAStoreIsRestoredIfAnotherSiteHasReadWhatItNeverHad(t *testing.T) {
	runs := []run{{"first", 10}, {"after the restore", 50}}
	for read, want := range map[place]bool{
		{Run: "first", UpTo: 10}: false, {Run: "after the restore", UpTo: 50}: false,
		{Run: "first", UpTo: 11}: true, {Run: "after the backup", UpTo: 20}: true,
	} {
		testkit.Equal(t, read.isBeyond(runs), want)
	}
}
