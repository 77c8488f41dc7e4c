package plugins

import (
	"github.com/sitorgate/sitorgate/core"
	pluginv1 "github.com/sitorgate/sitorgate/plugins/protocol/v1"
)

func messageToWire(m core.Message) *pluginv1.Message {
	wire := &pluginv1.Message{
		Id: m.ID, Received: m.Received.Unix(), Kind: string(m.Kind), Source: m.Source,
		Sender: m.From, To: m.To, Subject: m.Subject, Text: m.Text,
		Marks: convertAll[string](m.Marks), Tags: m.Tags,
		Errors: int32(m.Errors), ErrorRate: m.ErrorRate, Snr: m.SNR,
	}
	if n := m.Navtex; n != nil {
		wire.Navtex = &pluginv1.Navtex{Id: n.ID, Station: n.Station, Subject: n.Subject, SubjectName: n.SubjectName, Serial: n.Serial}
	}
	return wire
}

func convertAll[To, From ~string](items []From) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = To(item)
	}
	return converted
}
