package telex

import (
	"context"
	"sync"

	"github.com/sitorgate/sitorgate/bridges/telex/internal/baudot"
	"github.com/sitorgate/sitorgate/core/airtext"
	"github.com/sitorgate/sitorgate/core/code"
)

// A wire carries five-unit codes.
type wire interface {
	ReadCodes() ([]byte, error)
	// WriteCodes returns once they have been printed.
	WriteCodes(ctx context.Context, codes []byte) error
	Close() error
}

// A teleprinter is a port to a machine that has ITA2 or MTK-2.
type teleprinter struct {
	wire
	decoder    baudot.Decoder
	answerback string
	writing    sync.Mutex
}

func newTeleprinter(w wire, alphabet code.Alphabet, answerback string) *teleprinter {
	return &teleprinter{wire: w, decoder: baudot.Decoder{Printer: code.Printer{Alphabet: alphabet}}, answerback: answerback}
}

func (p *teleprinter) Read() (string, error) {
	codes, err := p.ReadCodes()
	text, whoAreYou := p.decoder.Decode(codes)
	// In the midst of a telegram it would only garble both.
	if whoAreYou && p.answerback != "" && p.writing.TryLock() {
		go func() {
			defer p.writing.Unlock()
			_ = p.WriteCodes(context.Background(), baudot.Encode(p.decoder.Alphabet, "\r\n"+p.Fit(p.answerback)+"\n"))
		}()
	}
	return text, err
}

func (p *teleprinter) Write(ctx context.Context, text string) error {
	p.writing.Lock()
	defer p.writing.Unlock()
	return p.WriteCodes(ctx, baudot.Encode(p.decoder.Alphabet, text))
}

func (p *teleprinter) Fit(text string) string { return airtext.Prepare(p.decoder.Alphabet, text) }
func (p *teleprinter) Latin() bool            { return p.decoder.Alphabet != code.MTK2 }
func (*teleprinter) Batch() int               { return 1 }
