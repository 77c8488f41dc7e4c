package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/ident"
	"github.com/sitorgate/sitorgate/core/navtex"
	"github.com/sitorgate/sitorgate/core/radio"
	"github.com/sitorgate/sitorgate/internal/textfile"
)

// maxTextBytes is about ten hours of air time.
const maxTextBytes = 256 << 10

// broadcastFlags describe a mode B transmission of a text file.
type broadcastFlags struct {
	radio.Broadcast
	encoding string
}

func (b *broadcastFlags) add(flags *pflag.FlagSet) {
	parsedFlag(flags, &b.To, "to", "`ID` make the broadcast selective: address it to the station with this ID, so that others do not print it", ident.Parse)
	parsedFlag(flags, &b.Phasing, "phasing", "`SECONDS` how long to send the phasing signal, which receivers lock on to before the text (default 4.5, or 10 with --navtex)", within(2.3, 600))
	parsedFlag(flags, &b.Navtex, "navtex", "`ID` send the text as a NAVTEX message with this ID, such as EA05 for station E, subject A and serial number 05", func(text string) (*core.Navtex, error) {
		header, err := navtex.ParseID(text)
		return &header, err
	})
	flags.StringVar(&b.encoding, "encoding", "", "`NAME` the text file's character encoding, such as cp1251 (by default it is detected)")
}

func (b *broadcastFlags) read(ctx context.Context, path string) (err error) {
	if b.Text, err = readText(ctx, path, b.encoding); err == nil && strings.TrimSpace(b.Text) == "" {
		err = errors.New("there is no text to send")
	}
	return err
}

// readText reads a file, or standard input for "-".
func readText(ctx context.Context, path, encoding string) (string, error) {
	return readTextUpTo(ctx, path, encoding, maxTextBytes)
}

func readTextUpTo(ctx context.Context, path, encoding string, limit int64) (string, error) {
	source, name := os.Stdin, "standard input"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return "", err
		}
		defer file.Close()
		source, name = file, path
	}
	var text textfile.Text
	read := make(chan error, 1)
	go func() {
		var err error
		text, err = textfile.Read(source, limit, encoding)
		read <- err
	}()
	select {
	case <-ctx.Done():
		return "", errors.New("interrupted")
	case err := <-read:
		if err != nil {
			return "", fmt.Errorf("cannot read %s: %w", name, err)
		}
	}
	if text.Guessed != "" {
		fmt.Fprintf(os.Stderr, "note: %s is not UTF-8, and was read as %s; if that is wrong, give --encoding\n", name, text.Guessed)
	}
	return text.Content, nil
}
