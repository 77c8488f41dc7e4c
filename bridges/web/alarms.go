package web

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/sitorgate/sitorgate/core"
)

// alarmsOwner keeps the alarms in the store, so that they outlast a restart. No script can have this name.
const alarmsOwner = "/alarms"

type alarm struct {
	Message int64     `json:"message"`
	Raised  time.Time `json:"raised"`
	Title   string    `json:"title"`
}

func alarmKey(messageID int64) string { return fmt.Sprintf("%016d", messageID) }

// OnMessage raises an alarm for search and rescue, and for a message that is marked for one.
func (c *Console) OnMessage(_ context.Context, m core.Message) (core.Message, error) {
	const searchAndRescue = "D"
	raised := alarm{Message: m.ID, Raised: m.Received}
	switch {
	case m.Navtex != nil && m.Navtex.Subject == searchAndRescue:
		raised.Title = "Search and rescue: NAVTEX " + m.Navtex.ID
	case m.Marked(core.Alarm), hasAlarmSubject(m):
		raised.Title = fmt.Sprintf("%.60s from %.40s", cmp.Or(m.Subject, "Alarm"), cmp.Or(m.From, m.Source))
	default:
		return m, nil
	}
	value, _ := json.Marshal(raised)
	return m, c.station.Store().SetValue(alarmsOwner, alarmKey(m.ID), value)
}

// hasAlarmSubject keeps a promise to the scripts and stations that know no mark, and raise an alarm by these subjects.
func hasAlarmSubject(m core.Message) bool {
	return m.Kind == core.KindText && (m.Subject == "URGENT" || m.Subject == "MEDICAL")
}

func (c *Console) alarms() (alarms []alarm, _ error) {
	const most = 100
	keys, err := c.station.Store().Keys(alarmsOwner, "")
	for _, key := range keys[max(0, len(keys)-most):] {
		var raised alarm
		if value, err := c.station.Store().Value(alarmsOwner, key); err == nil && json.Unmarshal(value, &raised) == nil {
			alarms = append(alarms, raised)
		}
	}
	return listed(alarms), err
}

func (c *Console) clearAlarm(r *http.Request, _ nothing) error {
	if _, err := c.station.Store().Value(alarmsOwner, alarmKey(pathID(r))); err != nil {
		return err
	}
	c.log.Info("alarm cleared", "message", pathID(r))
	return c.station.Store().SetValue(alarmsOwner, alarmKey(pathID(r)), nil)
}
