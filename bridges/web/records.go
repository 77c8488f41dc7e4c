package web

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	"github.com/sitorgate/sitorgate/core/store"
	"github.com/sitorgate/sitorgate/internal/slots"
)

const usualLimit, greatestLimit = 50, 1000

// messages reads the store a page at a time, so that a long search holds little in memory.
func (c *Console) messages(r *http.Request) (found []core.Message, _ error) {
	const pageSize = 200
	limit, err := queryNumber(r, "limit", usualLimit, greatestLimit)
	before, beforeErr := queryNumber(r, "before", 0, math.MaxInt64)
	stations, stationErr := queryLetters(r, "station")
	subjects, subjectErr := queryLetters(r, "subject")
	if err = cmp.Or(err, beforeErr, stationErr, subjectErr); err != nil {
		return nil, err
	}
	wanted := r.URL.Query()
	if kind := core.Kind(wanted.Get("kind")); kind != "" && !slices.Contains(core.Kinds(), kind) {
		return nil, badRequest(fmt.Errorf("kind must be one of %v", core.Kinds()))
	}
	words := strings.Fields(strings.ToUpper(wanted.Get("q")))
	for query := (store.Query{Kind: core.Kind(wanted.Get("kind")), BeforeID: before, Newest: true, Limit: pageSize}); ; {
		page, err := c.station.Store().Messages(query)
		for _, m := range page {
			if query.BeforeID = m.ID; len(found) < int(limit) && hasWords(m, words) && hasLetters(m.Navtex, stations, subjects) {
				found = append(found, m)
			}
		}
		if err = cmp.Or(err, r.Context().Err()); err != nil || len(page) < pageSize || len(found) == int(limit) {
			return listed(found), err
		}
	}
}

func hasWords(m core.Message, words []string) bool {
	if len(words) == 0 {
		return true
	}
	all := strings.ToUpper(strings.Join(append([]string{m.From, m.To, m.Subject, m.Source, m.Text}, m.Tags...), " "))
	return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(all, word) })
}

func hasLetters(header *core.Navtex, stations, subjects string) bool {
	return stations+subjects == "" || header != nil &&
		(stations == "" || strings.Contains(stations, header.Station)) && (subjects == "" || strings.Contains(subjects, header.Subject))
}

type messageView struct {
	core.Message
	Deliveries []core.Delivery `json:"deliveries"`
	Ship       string          `json:"ship,omitempty"` // the call sign that a reply would go to
}

func (c *Console) message(r *http.Request) (view messageView, err error) {
	if view.Message, err = c.station.Store().Message(pathID(r)); err == nil {
		view.Deliveries, err = c.station.Store().DeliveriesOf(view.ID)
	}
	if ship, known := c.senderOf(view.Message); known {
		view.Ship = ship.Callsign
	}
	view.Deliveries = listed(view.Deliveries)
	return view, err
}

type heardView struct {
	core.StationDay
	NextSlot time.Time `json:"next_slot,omitzero"`
}

func (c *Console) heard(r *http.Request) (views []heardView, _ error) {
	const usualDays = 7
	days, err := queryNumber(r, "days", usualDays, greatestLimit)
	if err != nil {
		return nil, err
	}
	now := time.Now().UTC()
	heard, err := c.station.Store().Heard(now.AddDate(0, 0, 1-int(days)))
	for _, day := range heard {
		views = append(views, heardView{day, slots.NextOf(day.Station, now)})
	}
	return listed(views), err
}

type mailboxView struct {
	Name    string          `json:"name"`
	Ship    string          `json:"ship,omitempty"` // its name in the register
	Count   int             `json:"count"`
	Waiting []core.Delivery `json:"waiting"`
}

func (c *Console) mailboxes(*http.Request) (views []mailboxView, _ error) {
	places := map[string]int{}
	for _, ship := range c.station.Ships() {
		places[ship.Callsign] = len(views)
		views = append(views, mailboxView{Name: ship.Callsign, Ship: ship.Name, Waiting: []core.Delivery{}})
	}
	backlogs, err := c.station.Store().Backlogs()
	for _, backlog := range backlogs {
		if backlog.To.Scheme() != station.SchemeMailbox || err != nil {
			continue
		}
		i, registered := places[backlog.To.Target()]
		if !registered {
			i, views = len(views), append(views, mailboxView{Name: backlog.To.Target()})
		}
		views[i].Waiting, err = c.station.Mailbox(views[i].Name)
		views[i].Count, views[i].Waiting = backlog.Count, listed(views[i].Waiting)
	}
	return listed(views), err
}

func (c *Console) queue(r *http.Request) ([]core.Delivery, error) {
	state := core.DeliveryState(cmp.Or(r.URL.Query().Get("state"), string(core.Queued)))
	if !slices.Contains([]core.DeliveryState{core.Queued, core.Failed, core.Cancelled, core.Delivered}, state) {
		return nil, badRequest(errors.New("state must be queued, failed, cancelled or delivered"))
	}
	limit, err := queryNumber(r, "limit", usualLimit, greatestLimit)
	if err != nil {
		return nil, err
	}
	deliveries, err := c.station.Store().Newest(state, int(limit))
	return listed(deliveries), err
}

type deliveryView struct {
	core.Delivery
	Text string `json:"text"`
}

func (c *Console) delivery(r *http.Request) (deliveryView, error) {
	d, err := c.station.Store().Delivery(pathID(r))
	return deliveryView{d, d.Text}, err
}

func (c *Console) retry(r *http.Request, _ nothing) error {
	return unlessFinished(c.station.Store().Retry(pathID(r), time.Now()))
}

func (c *Console) cancel(r *http.Request, _ nothing) error {
	return unlessFinished(c.station.Store().Cancel(pathID(r)))
}

func unlessFinished(err error) error {
	if err == nil || errors.Is(err, store.ErrNotFound) {
		return err
	}
	return conflict(err.Error())
}

func (c *Console) logEntries(r *http.Request) ([]core.LogEntry, error) {
	limit, err := queryNumber(r, "limit", 4*usualLimit, greatestLimit)
	if err != nil {
		return nil, err
	}
	entries, err := c.station.Store().Log(int(limit))
	return listed(entries), err
}
