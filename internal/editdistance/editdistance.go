// Package editdistance measures how far apart two texts are.
package editdistance

import "math"

// Between returns the fewest characters to add, remove or change to turn a into b.
func Between(a, b string) int { return Of([]rune(a), []rune(b), Rules[rune]{Limit: math.MaxInt}) }

// Rules say which edits are free.
type Rules[T comparable] struct {
	// Wildcard, if set, matches any item or none.
	Wildcard *T
	// LacksStart and LacksEnd let the first sequence be only a part of the second.
	LacksStart, LacksEnd bool
	// Limit is the greatest distance of interest. Past it, the result is only known to be greater.
	Limit int
}

// Of returns the Levenshtein distance from a to b.
func Of[T comparable](a, b []T, rules Rules[T]) int {
	cost := func(item T) int {
		if rules.Wildcard != nil && item == *rules.Wildcard {
			return 0
		}
		return 1
	}
	row := make([]int, len(b)+1)
	for j := 0; j < len(b) && !rules.LacksStart; j++ {
		row[j+1] = row[j] + cost(b[j])
	}
	least := 0
	for _, x := range a {
		diagonal := row[0]
		row[0] += cost(x)
		least = row[0]
		for j, y := range b {
			if x != y {
				diagonal += cost(x) * cost(y)
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j+1]+cost(x), row[j]+cost(y))
			least = min(least, row[j+1])
		}
		if least > rules.Limit {
			return least
		}
	}
	if rules.LacksEnd {
		return least
	}
	return row[len(b)]
}
