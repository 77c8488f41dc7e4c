package modea

// The envelope of the far end's bursts. A rig may send a tone before the first element, clip that element or unkey before
// the last, and our receiver may be slow to recover. So how much of each element near an edge arrives is learnt.

// These are the elements that an envelope covers before a burst, within each of its ends, and after it.
const leadElements, edgeElements, tailElements = 6, 3, 3

// A presence is the probability that an element has its full amplitude, half of it, and none.
type presence [3]float64

// within is that of an element which is not near an edge.
var within = presence{0.99, 0.007, 0.003}

// amplitude is the weight to give the element.
func (p presence) amplitude() float64 {
	const whole = 0.85 // the mean from which it is taken to be all there
	return min((p[0]+p[1]/2)/whole, 1)
}

// A toneEvidence is how much likelier an element is with a tone at each amplitude of a presence than with noise alone.
type toneEvidence [2]float64

func (p *presence) weigh(e toneEvidence) float64 { return p[0]*e[0] + p[1]*e[1] + p[2] }

// An elementEvidence has that of the higher tone, and of the lower.
type elementEvidence [2]toneEvidence

// unknown is an element that could not be heard.
var unknown = elementEvidence{{1, 1}, {1, 1}}

func (e *elementEvidence) eitherTone() toneEvidence {
	return toneEvidence{(e[highTone][0] + e[lowTone][0]) / 2, (e[highTone][1] + e[lowTone][1]) / 2}
}

type envelope struct {
	head   [leadElements + edgeElements]presence
	tail   [edgeElements + tailElements]presence
	bursts float64
}

func newEnvelope() (e envelope) {
	for i := range leadElements {
		e.head[i] = presence{0.2, 0.1, 0.7}
	}
	for i := range edgeElements {
		e.head[leadElements+i], e.tail[i] = within, within
	}
	for i := range tailElements {
		e.tail[edgeElements+i] = presence{0.05, 0.05, 0.9}
	}
	e.head[leadElements], e.tail[edgeElements-1] = presence{0.75, 0.15, 0.1}, presence{0.9, 0.05, 0.05}
	return e
}

// at returns the presence of an element of a burst, counted from its first.
func (e *envelope) at(element, length int) *presence {
	switch {
	case element < -leadElements || element >= length+tailElements:
		return &outside
	case element < edgeElements:
		return &e.head[leadElements+element]
	case element >= length-edgeElements:
		return &e.tail[element-length+edgeElements]
	}
	return &within
}

// outside is the presence of an element that is far from any burst.
var outside = presence{0.003, 0.003, 0.994}

// learn takes a burst that starts at a millisecond. It is one step of expectation-maximisation.
func (e *envelope) learn(heard *evidence, start, length int) {
	const memory, rarest = 16, 0.003 // bursts; a probability
	e.bursts = min(e.bursts+1, memory)
	for element := -leadElements; element < length+tailElements; element++ {
		p := e.at(element, length)
		if p == &within {
			continue
		}
		tone := heard.at(start + element*elementMillis).eitherTone()
		sum := p.weigh(tone)
		for level, likelihood := range [3]float64{tone[0], tone[1], 1} {
			p[level] = max(p[level]+(p[level]*likelihood/sum-p[level])/(e.bursts+1), rarest)
		}
		normalise(p[:])
	}
}
