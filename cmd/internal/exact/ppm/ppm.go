// Package ppm compresses a short text by prediction by partial matching, with Howard's escape method D.
// A general compressor must learn the language from the text itself, and a mail is over before it has;
// this one has learnt from a primer. The outcomes are coded as one whole number, by Duda's asymmetric
// numeral system (rANS). docs/exact-mail.md is its specification.
package ppm

import (
	"errors"
	"math/big"
	"slices"
	"unicode/utf8"
)

// These are in characters. The work grows as the square of the length, and with the number of different ones.
const (
	LongestText     = 8000
	largestAlphabet = 400
)

var errMalformed = errors.New("the data is not a compressed text")

// Compress fails for what is not UTF-8, or is past a limit.
func Compress(text []byte) (data []byte, ok bool) {
	if !utf8.Valid(text) || utf8.RuneCount(text) > LongestText {
		return nil, false
	}
	characters := []rune(string(text))
	if alphabet := slices.Compact(slices.Sorted(slices.Values(characters))); len(alphabet) > largestAlphabet {
		return nil, false
	}
	m := newModel()
	var outcomes []outcome
	for _, character := range append(characters, endOfText) {
		outcomes = append(outcomes, m.spell(character)...)
		m.learn(character)
	}
	// The decoder takes the outcomes off in the reverse of the order in which they are put on.
	state, remainder := new(big.Int), new(big.Int)
	for _, o := range slices.Backward(outcomes) {
		state.QuoRem(state, big.NewInt(o.weight), remainder)
		state.Mul(state, big.NewInt(o.total))
		state.Add(state, big.NewInt(o.start+remainder.Int64()))
	}
	return state.Bytes(), true
}

// spell returns the escapes that lead to a character, and then its own outcome.
func (m *model) spell(character rune) (path []outcome) {
	for outcomes := range m.predictions {
		i := slices.IndexFunc(outcomes, func(o outcome) bool { return o.character == character || o.character == escape })
		path = append(path, outcomes[i])
		if outcomes[i].character == character {
			return path
		}
	}
	return append(path, unseen(character))
}

// Expand is the reverse of Compress.
func Expand(data []byte) ([]byte, error) {
	m, state := newModel(), new(big.Int).SetBytes(data)
	var text []byte
	alphabet := map[rune]bool{}
	for range LongestText + 1 {
		character := m.read(state)
		if character == endOfText && state.Sign() == 0 {
			return text, nil
		}
		alphabet[character] = true
		if !utf8.ValidRune(character) || len(alphabet) > largestAlphabet || state.Sign() == 0 {
			break
		}
		text = utf8.AppendRune(text, character)
		m.learn(character)
	}
	return nil, errMalformed
}

// read takes one character off the state.
func (m *model) read(state *big.Int) rune {
	divide := func(total int64) (remainder int64) {
		_, rest := state.QuoRem(state, big.NewInt(total), new(big.Int))
		return rest.Int64()
	}
	for outcomes := range m.predictions {
		value := divide(outcomes[0].total)
		o := outcomes[slices.IndexFunc(outcomes, func(o outcome) bool { return value < o.start+o.weight })]
		state.Mul(state, big.NewInt(o.weight))
		state.Add(state, big.NewInt(value-o.start))
		if o.character != escape {
			return o.character
		}
	}
	return rune(divide(unseen(0).total))
}
