package plugins

import (
	"context"
	"log/slog"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

// callbacks serves the station to one child.
type callbacks struct {
	pluginv1.UnimplementedStationServer
	station *station.Station
	log     *slog.Logger
	limit   lineLimit
}

func (c *callbacks) Send(_ context.Context, request *pluginv1.SendRequest) (*pluginv1.SendReply, error) {
	deliveries, err := c.station.Send(station.Outgoing{
		To: convertAll[core.Address](request.GetTo()), Subject: request.GetSubject(), Text: request.GetText(),
		Priority: core.Priority(request.GetPriority()), Cause: request.GetCause(),
	})
	reply := &pluginv1.SendReply{}
	for _, delivery := range deliveries {
		reply.DeliveryIds = append(reply.DeliveryIds, delivery.ID)
	}
	return reply, err
}

func (c *callbacks) Log(_ context.Context, entry *pluginv1.LogEntry) (*pluginv1.Empty, error) {
	c.limit.write(c.log, slog.Level(entry.GetLevel()), entry.GetText())
	return &pluginv1.Empty{}, nil
}
