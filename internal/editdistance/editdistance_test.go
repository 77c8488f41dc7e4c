package editdistance

import "testing"

func TestDistances(t *testing.T) {
	star := '*'
	for _, c := range []struct {
		a, b  string
		rules Rules[rune]
		want  int
	}{
		{"KITTEN", "SITTING", Rules[rune]{Limit: 9}, 3},
		{"", "ЩИ", Rules[rune]{Limit: 9}, 2},
		{"G*L*E", "GALE", Rules[rune]{Limit: 9, Wildcard: &star}, 0},
		{"ALE", "A GALE 8", Rules[rune]{Limit: 9, LacksStart: true}, 2},
		{"ALE", "A GALE 8", Rules[rune]{Limit: 9, LacksStart: true, LacksEnd: true}, 0},
		{"AAAAAA", "BBBBBB", Rules[rune]{Limit: 1}, 2},
	} {
		if got := Of([]rune(c.a), []rune(c.b), c.rules); got != c.want {
			t.Errorf("%q to %q is %d, want %d", c.a, c.b, got, c.want)
		}
	}
}
