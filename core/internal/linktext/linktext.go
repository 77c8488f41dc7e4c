// Package linktext keeps what an open link has received, piece by piece, until it is stored as a
// message or a hook has dealt with it. Pieces that are left when no station runs are those of a crash.
package linktext

import (
	"database/sql"
	"encoding/json"
	"slices"
	"strings"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/core/internal/database"
	"github.com/sitorgate/sitorgate/core/navtex"
)

// Append adds a piece, as the message that it would be alone, to those of a link.
func Append(tx *database.Tx, link string, piece core.Message) error {
	encoded, err := json.Marshal(piece)
	if err == nil {
		_, err = tx.Exec("INSERT INTO link_text (link, piece) VALUES (?, ?)", link, string(encoded))
	}
	return err
}

// Discard removes a link's pieces.
func Discard(tx *database.Tx, link string) error {
	_, err := tx.Exec("DELETE FROM link_text WHERE link = ?", link)
	return err
}

// Any reports whether any link has a piece.
func Any(db database.Querier) (bool, error) {
	found, err := database.Value[int64](db, "SELECT EXISTS (SELECT 1 FROM link_text)")
	return found != 0, err
}

// Recover removes every piece, and returns each link's text as messages marked incomplete.
// The caller holds the data folder's lock, and stores them in the same transaction.
func Recover(tx *database.Tx) (messages []core.Message, _ error) {
	links, err := database.Column[string](tx, "SELECT link FROM link_text GROUP BY link ORDER BY min(id)")
	if err != nil {
		return nil, err
	}
	for _, link := range links {
		rows, err := tx.Query("SELECT piece FROM link_text WHERE link = ? ORDER BY id", link)
		pieces, err := database.Collect(rows, err, scanPiece)
		if err == nil {
			err = Discard(tx, link)
		}
		if err != nil {
			return nil, err
		}
		messages = append(messages, join(pieces)...)
	}
	return messages, nil
}

func scanPiece(row *sql.Rows) (piece core.Message, err error) {
	var encoded []byte
	if err = row.Scan(&encoded); err == nil {
		err = json.Unmarshal(encoded, &piece)
	}
	return piece, err
}

// join takes all but the text from the last piece, which knows most about the link.
func join(pieces []core.Message) (messages []core.Message) {
	var text strings.Builder
	for _, piece := range pieces {
		text.WriteString(piece.Text)
	}
	message := pieces[len(pieces)-1]
	message.Mark(core.Incomplete)
	for part := range slices.Chunk([]rune(strings.TrimSpace(text.String())), navtex.MaxLength) {
		message.Text = string(part)
		messages = append(messages, message)
	}
	return messages
}
