package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/navtex"
)

// messagesIn reads a file of texts, or what `decode --json` or `messages --json` has printed.
func messagesIn(text string) (messages []core.Message, _ error) {
	if !strings.HasPrefix(strings.TrimSpace(text), "{") {
		// Read as a text, JSON would lose its doubts.
		if strings.Contains(text, `"text":`) {
			return nil, errors.New("the input holds JSON, but does not start with an object: give only the lines that `sitorgate decode --json` prints, without [ and ] around them")
		}
		return splitMessages(text), nil
	}
	for objects := json.NewDecoder(strings.NewReader(text)); ; {
		var m core.Message
		err := objects.Decode(&m)
		if errors.Is(err, io.EOF) {
			return messages, nil
		}
		if err == nil && m.Text == "" && m.Kind == "" {
			err = errors.New(`it has no "text"`)
		}
		if err != nil {
			return nil, fmt.Errorf("object %d is not a message as `sitorgate decode --json` prints one: %w", len(messages)+1, err)
		}
		messages = append(messages, m)
	}
}

// splitMessages finds frames as a receiver does, with * or _ for a lost character.
func splitMessages(text string) (messages []core.Message) {
	var assembler navtex.Assembler
	messages = assembler.Take(core.Event{Kind: core.Begin})
	for _, r := range strings.ToUpper(text) {
		messages = append(messages, assembler.Take(core.Event{Kind: core.Character, Rune: r, Mutilated: r == '*' || r == '_', Confidence: 1})...)
	}
	messages = append(messages, assembler.Take(core.Event{Kind: core.End})...)
	for _, m := range messages {
		if m.Navtex != nil && !m.Marked(core.DamagedHeader) || strings.HasPrefix(m.Text, "ZCZC") {
			return messages
		}
	}
	if text = strings.TrimSpace(text); text == "" {
		return nil
	}
	return []core.Message{{Text: text}}
}
