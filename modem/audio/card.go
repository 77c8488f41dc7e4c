package audio

// A cardSource is a sound card. Any name is well formed, and none means the default card.
type cardSource struct{}

func (cardSource) accepts(string) bool { return true }

func (cardSource) traits(string) Traits {
	return Traits{Sends: true, NeedsPTT: true, Reconnects: true, RealTime: true}
}

func (cardSource) open(name string, options Options) (Port, error) { return openCard(name, options) }
