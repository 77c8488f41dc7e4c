package telex

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"time"

	"github.com/sitorgate/sitorgate/bridges/telex/internal/itelex"
	"github.com/sitorgate/sitorgate/bridges/telex/telegram"
)

// dial connects to another centre, or to a terminal server.
func (l *line) dial() (port, error) {
	conn, err := (&net.Dialer{Timeout: time.Minute}).DialContext(l.centre.ctx, "tcp", l.Dial)
	if err != nil {
		return nil, err
	}
	p, err := awaitAdmission(l.centre.ctx, conn, l.Encoding, l.Password)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", l.Dial, err)
	}
	p.spoke = true
	return p, nil
}

// awaitAdmission gives the password, if there is one, and waits for a refusal: plain text has no word for
// acceptance. Without the wait, a telegram would count as delivered to a far end that never reads it (§ 8.2.8).
func awaitAdmission(ctx context.Context, conn net.Conn, encoding Encoding, password string) (*textPort, error) {
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	patience := 500 * time.Millisecond
	if password != "" {
		patience += 2 * guessingDelay
		// Reading finds any failure.
		_, _ = conn.Write(encoding.bytes(password + "\n"))
	}
	opening, err := readOpening(conn, encoding, patience)
	opening, prompted := bytes.CutPrefix(opening, encoding.bytes(passwordPrompt+"\n"))
	said := strings.ToUpper(strings.TrimSpace(string(opening)))
	switch {
	case prompted && password == "":
		err = errors.New("it asks for a password: set password or password_file")
	case password != "" && (said == "NA" || prompted && err != nil):
		err = errors.New("it refused this station's password: both ends must have the same password")
	case itelex.Refusal(said).IsKnown():
		err = itelex.Refusal(said)
	case err != nil && said != "":
		err = fmt.Errorf("it said %.80q and closed the connection", said)
	case err != nil:
		err = errors.New("it closed the connection at once")
	}
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	p := newTextPort(conn, encoding)
	p.decoded = encoding.reader(io.MultiReader(bytes.NewReader(opening), conn))
	return p, nil
}

// readOpening returns what the far end says until it starts a telegram, or for so long.
func readOpening(conn net.Conn, encoding Encoding, patience time.Duration) (opening []byte, _ error) {
	_ = conn.SetReadDeadline(time.Now().Add(patience))
	defer func() { _ = conn.SetReadDeadline(time.Time{}) }()
	buffer := make([]byte, telegram.MaxText)
	for length := 0; length < len(buffer); {
		n, err := conn.Read(buffer[length:])
		length += n
		opening = buffer[:length]
		if errors.Is(err, os.ErrDeadlineExceeded) || startsTelegram(opening, encoding) {
			break
		}
		if err != nil {
			return opening, err
		}
	}
	return opening, nil
}

func startsTelegram(opening []byte, encoding Encoding) bool {
	text, _ := io.ReadAll(encoding.reader(bytes.NewReader(opening)))
	var parser telegram.Parser
	return len(parser.Feed(string(text))) > 0 || parser.Open()
}
