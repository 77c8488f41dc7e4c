package plugins

import (
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/station"
	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

func messageToWire(m core.Message) *pluginv1.Message {
	wire := &pluginv1.Message{
		Id: m.ID, Received: m.Received.Unix(), Kind: string(m.Kind), Source: m.Source,
		Sender: m.From, To: m.To, Subject: m.Subject, Text: m.Text,
		Marks: convertAll[string](m.Marks), Tags: m.Tags, DoubtfulWords: m.DoubtfulWords(),
		Errors: int32(m.Errors), ErrorRate: m.ErrorRate, Snr: m.SNR, Frequency: m.Frequency,
	}
	if n := m.Navtex; n != nil {
		wire.Navtex = &pluginv1.Navtex{Id: n.ID, Station: n.Station, Subject: n.Subject, SubjectName: n.SubjectName, Serial: n.Serial, StationName: n.StationName}
	}
	if m.Warning != nil {
		wire.Warning = warningToWire(m.Warning)
	}
	return wire
}

func warningToWire(w *core.Warning) *pluginv1.Warning {
	wire := &pluginv1.Warning{Series: w.Series, Number: int32(w.Number), Year: int32(w.Year), Doubts: convertAll[string](w.Doubts), Vital: w.Vital}
	for _, s := range w.Shapes {
		shape := &pluginv1.Shape{Kind: string(s.Kind), Radius: s.Radius, Label: s.Label, Doubtful: s.Doubtful}
		for _, p := range s.Positions {
			shape.Positions = append(shape.Positions, &pluginv1.Position{Latitude: p.Latitude, Longitude: p.Longitude})
		}
		wire.Shapes = append(wire.Shapes, shape)
	}
	for _, r := range w.Cancels {
		wire.Cancels = append(wire.Cancels, &pluginv1.WarningReference{Series: r.Series, Number: int32(r.Number), Year: int32(r.Year), Navtex: r.Navtex})
	}
	if !w.Expires.IsZero() {
		wire.Expires = w.Expires.Unix()
	}
	if w.Range != nil {
		wire.Range = &pluginv1.Range{Distance: w.Distance, Bearing: w.Bearing}
	}
	return wire
}

func linkToWire(info station.LinkInfo) *pluginv1.LinkInfo {
	return &pluginv1.LinkInfo{Radio: info.Radio, Peer: info.Peer.String(), Called: info.Called.String()}
}

func deliveryToWire(d core.Delivery) *pluginv1.Delivery {
	var attachmentBytes int64
	for _, attachment := range d.Attachments {
		attachmentBytes += int64(len(attachment.Content))
	}
	return &pluginv1.Delivery{
		Id: d.ID, Key: d.Key, Scheme: d.To.Scheme(), Target: d.To.Target(), Sender: d.From, Subject: d.Subject, Text: d.Text,
		Priority: pluginv1.Priority(d.Priority), Created: d.Created.Unix(), Attempts: int32(d.Attempts),
		MessageId: d.MessageID, Number: d.ShipNumber(), Offers: int32(d.Offers), System: d.System,
		ReplyTo: d.ReplyTo, AttachmentBytes: attachmentBytes,
	}
}

func entryToWire(entry core.LogEntry) *pluginv1.LogEntry {
	// An error may quote bytes from anywhere, and gRPC carries only UTF-8.
	wire := &pluginv1.LogEntry{Time: entry.Time.Unix(), Level: pluginv1.Level(entry.Level), Text: strings.ToValidUTF8(entry.Text, "?")}
	for _, field := range entry.Fields {
		wire.Fields = append(wire.Fields, &pluginv1.Field{Name: field.Name, Value: strings.ToValidUTF8(field.Value, "?")})
	}
	if l := entry.Link; l != nil {
		wire.Link = &pluginv1.LinkRecord{
			Radio: l.Radio, Peer: l.Peer, Called: l.Called, Outgoing: l.Outgoing, Connected: l.Connected,
			Started: l.Started.Unix(), Seconds: l.Duration.Seconds(),
			Sent: int32(l.Sent), Received: int32(l.Received), Repeats: int32(l.Repeats), Snr: l.SNR, Outcome: l.Outcome,
		}
	}
	return wire
}

// seconds converts a time from the wire, where it may be anything.
func seconds(count float64) time.Duration {
	const longest = 1e9
	if count > 0 {
		return time.Duration(min(count, longest) * float64(time.Second))
	}
	return 0
}

func convertAll[To, From ~string](items []From) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = To(item)
	}
	return converted
}
