package store

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sitorgate/sitorgate/core"
	"github.com/sitorgate/sitorgate/internal/testkit"
)

var epoch = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

func minute(n int) time.Time { return epoch.Add(time.Duration(n) * time.Minute) }

// archive stores a message a minute, with some out of order. The first twenty alone are reports from RARE.
func archive(t testing.TB, s *Store, count int) (all []core.Message) {
	testkit.Must(t, s.Write(func(tx *Tx) (err error) {
		for i := 0; i < count && err == nil; i++ {
			m := core.Message{Received: minute(i - i%7*3), Kind: []core.Kind{core.KindNavtex, core.KindMail}[i%2], From: fmt.Sprint(i % 3), To: fmt.Sprint(i % 5), Text: "GALE"}
			if i < 20 {
				m.Kind, m.From = core.KindReport, "RARE"
			}
			err = tx.SaveMessage(&m, i%11 != 0)
			all = append(all, m)
		}
		return err
	}))
	return all
}

func (q Query) chooses(m core.Message) bool {
	return (q.ID == 0 || m.ID == q.ID) && m.ID > q.AfterID && (q.BeforeID == 0 || m.ID < q.BeforeID) && (q.Kind == "" || m.Kind == q.Kind) &&
		(q.Party == "" || m.From == q.Party || m.To == q.Party) && !m.Received.Before(q.Since) && (q.Until.IsZero() || !m.Received.After(q.Until)) &&
		(!q.Unhandled || (m.ID-1)%11 == 0)
}

func TestEveryQueryAgreesWithAPlainSearch(t *testing.T) {
	const count = 1000
	s := open(t, t.TempDir())
	all := archive(t, s, count)
	id := rapid.OneOf(rapid.Just[int64](0), rapid.Just[int64](0), rapid.Int64Range(1, count))
	moment := rapid.OneOf(rapid.Just(time.Time{}), rapid.Map(rapid.IntRange(0, count), minute))
	testkit.Check(t, func(t *rapid.T) {
		for range 10 {
			q := Query{
				ID: id.Draw(t, "id"), AfterID: id.Draw(t, "after"), BeforeID: id.Draw(t, "before"), Since: moment.Draw(t, "since"), Until: moment.Draw(t, "until"),
				Kind:  rapid.SampledFrom([]core.Kind{"", core.KindMail, core.KindReport}).Draw(t, "kind"),
				Party: rapid.SampledFrom([]string{"", "", "1", "RARE"}).Draw(t, "party"), Unhandled: rapid.IntRange(0, 4).Draw(t, "unhandled") == 4,
				Limit: rapid.SampledFrom([]int{0, 10, 300}).Draw(t, "limit"), Newest: rapid.Bool().Draw(t, "newest"),
			}
			want := slices.DeleteFunc(slices.Clone(all), func(m core.Message) bool { return !q.chooses(m) })
			if q.Newest {
				slices.Reverse(want)
			}
			if q.Limit > 0 {
				want = want[:min(q.Limit, len(want))]
			}
			got, err := s.Messages(q)
			if err != nil || !slices.EqualFunc(got, want, func(a, b core.Message) bool { return a.ID == b.ID }) {
				t.Fatalf("%+v gave %d, want %d: %v", q, len(got), len(want), err)
			}
		}
	})
}

func TestAReaderDoesNotWaitForTheWriter(t *testing.T) {
	s := open(t, t.TempDir())
	archive(t, s, 5)
	testkit.Must(t, s.Write(func(tx *Tx) error {
		err := tx.SaveMessage(new(core.Message), true)
		committed, readErr := s.Messages(Query{})
		testkit.Equal(t, len(committed), 5)
		return errors.Join(err, readErr, s.Verify())
	}))
}

func TestKeysByPrefix(t *testing.T) {
	s := open(t, t.TempDir())
	for _, key := range []string{"a", "a%", "aЯ", "a\U0010ffff", "b", "A"} {
		testkit.Must(t, s.SetValue("o", key, []byte("1")))
	}
	for prefix, want := range map[string]int{"": 6, "a": 4, "a%": 1, "aЯ": 1, "c": 0} {
		keys, err := s.Keys("o", prefix)
		if err != nil || len(keys) != want {
			t.Errorf("%q gave %q: %v", prefix, keys, err)
		}
	}
}

func BenchmarkQuery(b *testing.B) {
	for _, stored := range []int{20_000, 200_000} {
		s := open(b, b.TempDir())
		archive(b, s, stored)
		for _, c := range []struct {
			name  string
			query Query
		}{
			{"newest", Query{}},
			{"common-kind", Query{Kind: core.KindMail}},
			{"rare-kind", Query{Kind: core.KindReport}},
			{"kind-since-long-ago", Query{Kind: core.KindMail, Since: epoch}},
			{"kind-in-last-hour", Query{Kind: core.KindMail, Since: minute(stored - 60)}},
			{"none-since", Query{Since: minute(stored + 1)}},
			{"party-in-last-day", Query{Kind: core.KindMail, Party: "1", Since: minute(stored - 1440)}},
			{"rare-party", Query{Party: "RARE"}},
		} {
			c.query.Newest, c.query.Limit = true, 10
			b.Run(fmt.Sprintf("%s/%d-stored", c.name, stored), func(b *testing.B) {
				for b.Loop() {
					_, err := s.Messages(c.query)
					testkit.Must(b, err)
				}
			})
		}
	}
}
