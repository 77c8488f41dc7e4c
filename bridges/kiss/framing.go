package kiss

const (
	frameEnd    = 0xC0
	escape      = 0xDB
	escapedEnd  = 0xDC
	escapedSelf = 0xDD

	commandData = 0x0
	// commandAckMode has two bytes of tag before the data. They come back once it is delivered.
	commandAckMode = 0xC
	tagLength      = 2

	// maxFrame is the most bytes of data in a frame: nine minutes on the air.
	maxFrame = 2048
)

type frame struct {
	port, command byte
	data          []byte
	tooLong       bool
}

// encode has both delimiters, since some clients wait for an opening one after each frame.
func (f frame) encode() []byte {
	encoded := []byte{frameEnd}
	for _, b := range append([]byte{f.port<<4 | f.command}, f.data...) {
		switch b {
		case frameEnd:
			encoded = append(encoded, escape, escapedEnd)
		case escape:
			encoded = append(encoded, escape, escapedSelf)
		default:
			encoded = append(encoded, b)
		}
	}
	return append(encoded, frameEnd)
}

// A decoder finds frames in a stream, however it is cut.
type decoder struct {
	held             []byte
	escaped, tooLong bool
}

func (d *decoder) feed(stream []byte) (frames []frame) {
	for _, b := range stream {
		switch {
		case b == frameEnd:
			if len(d.held) > 0 {
				frames = append(frames, frame{d.held[0] >> 4, d.held[0] & 0xF, d.held[1:], d.tooLong})
			}
			*d = decoder{}
			continue
		case d.escaped && b == escapedEnd:
			b = frameEnd
		case d.escaped && b == escapedSelf:
			b = escape
		case b == escape:
			d.escaped = true
			continue
		}
		if d.escaped = false; len(d.held) > maxFrame+tagLength {
			d.tooLong = true
		} else {
			d.held = append(d.held, b)
		}
	}
	return frames
}
