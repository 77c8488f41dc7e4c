package web

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/store"
)

// alarmsOwner keeps the alarms in the store, so that they outlast a restart. No script can have this name.
const alarmsOwner = "/alarms"

// The last serial is kept apart, since it must outlast the alarms.
const serialOwner, serialKey = "/alarm-serial", "last"

type alarm struct {
	Message int64     `json:"message"`
	Raised  time.Time `json:"raised"`
	Title   string    `json:"title"`
	Serial  int64     `json:"serial"`
}

// An alarmSerial numbers the alarms in the order in which they are raised. A message's ID
// cannot, since a replay or a better copy raises the alarm of an old message again.
type alarmSerial struct {
	changing sync.Mutex   // held to raise an alarm, and from judging one to clearing it
	last     atomic.Int64 // every alarm up to it has been stored
}

func (s *alarmSerial) load(records *store.Store) error {
	value, err := records.Value(serialOwner, serialKey)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	last, _ := strconv.ParseInt(string(value), 10, 64) // only raise writes it
	s.last.Store(last)
	return err
}

func alarmKey(messageID int64) string { return fmt.Sprintf("%016d", messageID) }

// OnMessage raises an alarm for search and rescue, and for a message that is marked for one.
func (c *Console) OnMessage(_ context.Context, m core.Message) (core.Message, error) {
	const searchAndRescue = "D"
	raised := alarm{Message: m.ID, Raised: m.Received}
	switch {
	case c.wrote(m):
		return m, nil
	case m.Navtex != nil && m.Navtex.Subject == searchAndRescue:
		raised.Title = "Search and rescue: NAVTEX " + m.Navtex.ID
	case m.Marked(core.Alarm), hasAlarmSubject(m):
		raised.Title = fmt.Sprintf("%.60s from %.40s", cmp.Or(m.Subject, "Alarm"), cmp.Or(m.From, m.Source))
	default:
		return m, nil
	}
	return m, c.raise(raised)
}

func (c *Console) raise(raised alarm) error {
	c.alarmSerial.changing.Lock()
	defer c.alarmSerial.changing.Unlock()
	raised.Serial = c.alarmSerial.last.Load() + 1
	defer c.alarmSerial.last.Store(raised.Serial)
	if err := c.station.Store().SetValue(serialOwner, serialKey, strconv.AppendInt(nil, raised.Serial, 10)); err != nil {
		return err
	}
	value, _ := json.Marshal(raised)
	return c.station.Store().SetValue(alarmsOwner, alarmKey(raised.Message), value)
}

// hasAlarmSubject keeps a promise to the scripts and stations that know no mark, and raise an alarm by these subjects.
func hasAlarmSubject(m core.Message) bool {
	return m.Kind == core.KindText && (m.Subject == "URGENT" || m.Subject == "MEDICAL")
}

func (c *Console) readAlarm(key string) (raised alarm, _ error) {
	value, err := c.station.Store().Value(alarmsOwner, key)
	if err == nil {
		err = json.Unmarshal(value, &raised)
	}
	return raised, err
}

// alarms returns the newest, and how many there are in all.
func (c *Console) alarms() (alarms []alarm, count int, _ error) {
	const most = 100
	keys, err := c.station.Store().Keys(alarmsOwner, "")
	for _, key := range keys[max(0, len(keys)-most):] {
		if raised, err := c.readAlarm(key); err == nil {
			alarms = append(alarms, raised)
		}
	}
	return listed(alarms), len(keys), err
}

func (c *Console) clearAlarm(r *http.Request, _ nothing) error {
	if _, err := c.station.Store().Value(alarmsOwner, alarmKey(pathID(r))); err != nil {
		return err
	}
	c.log.Info("alarm cleared", "message", pathID(r))
	return c.station.Store().SetValue(alarmsOwner, alarmKey(pathID(r)), nil)
}

type clearAlarmsBody struct {
	Through *int64 `json:"through"`
}

// clearAlarms needs the last serial that the operator has seen, so that it leaves any alarm raised since.
func (c *Console) clearAlarms(_ *http.Request, body clearAlarmsBody) error {
	if body.Through == nil || *body.Through < 0 || *body.Through > c.alarmSerial.last.Load() {
		return badRequest(errors.New(`give {"through": N}, where N is the last_alarm of the status that you have read`))
	}
	keys, err := c.station.Store().Keys(alarmsOwner, "")
	for i := 0; i < len(keys) && err == nil; i++ {
		err = c.clearUnlessNewer(keys[i], *body.Through)
	}
	return err
}

func (c *Console) clearUnlessNewer(key string, through int64) error {
	c.alarmSerial.changing.Lock()
	defer c.alarmSerial.changing.Unlock()
	raised, err := c.readAlarm(key)
	switch {
	case errors.Is(err, store.ErrNotFound), err == nil && raised.Serial > through:
		return nil
	case err != nil:
		return err
	}
	c.log.Info("alarm cleared", "message", raised.Message)
	return c.station.Store().SetValue(alarmsOwner, key, nil)
}
