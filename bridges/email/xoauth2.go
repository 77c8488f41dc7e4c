package email

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"strings"
	"time"

	"github.com/emersion/go-sasl"
)

// A TokenCommand prints an OAuth access token. It is run for each login, and renews the token itself.
type TokenCommand struct {
	Command []string // the program and its arguments
	Dir     string
}

// client returns the login of XOAUTH2, which Google and Microsoft take in place of a password.
func (c *TokenCommand) client(ctx context.Context, username string) (sasl.Client, error) {
	const timeout = time.Minute
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	var complaint bytes.Buffer
	command := exec.CommandContext(ctx, c.Command[0], c.Command[1:]...)
	command.Dir, command.Stderr, command.WaitDelay = c.Dir, &complaint, time.Second
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("the token_command %s failed: %w: %.200s", c.Command[0], err, oneLine(complaint.String()))
	}
	words := strings.Fields(string(output))
	if len(words) != 1 {
		return nil, fmt.Errorf("the token_command %s must print the token and nothing else, but printed %d words", c.Command[0], len(words))
	}
	return xoauth2("user=" + username + "\x01auth=Bearer " + words[0] + "\x01\x01"), nil
}

// xoauth2 is its first and only message.
type xoauth2 string

func (x xoauth2) Start() (mechanism string, response []byte, _ error) {
	return "XOAUTH2", []byte(x), nil
}

// Next is called only with the reason for a failure. The empty answer that XOAUTH2 asks
// for would go out of go-imap as "=", which Dovecot calls invalid base64.
func (xoauth2) Next(reason []byte) ([]byte, error) {
	return nil, fmt.Errorf("the server refused the token: %.200s", oneLine(string(reason)))
}
