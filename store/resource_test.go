package store

import (
	"math/rand/v2"
	"testing"
	"time"
)

func TestLeftIsNeverBeforeTheLastRunThatHadIt(t *testing.T) {
	const runs = 12
	random, visitor := rand.New(rand.NewPCG(7, 8)), &Action{Type: "file", Name: "/b", Path: "/b"}
	for range 100 {
		all, last := make([]*Message, runs), time.Time{}
		for n := range all {
			all[n] = converge(n)
			if v := all[n].Runs[0]; n < runs-1 && random.IntN(3) == 0 {
				v.Actions, last = append(v.Actions, visitor), v.Run.Start
			}
		}
		random.Shuffle(runs, func(i, j int) { all[i], all[j] = all[j], all[i] })
		a := Memory()
		add(t, a, all...)
		view(t, a, func(r *Reader) {
			if got := r.Left(r.Timelines()[0], Resource{Type: "file", Name: "/b", Path: "/b"}); !got.Equal(last) {
				t.Fatalf("it left after %v, want %v", got, last)
			}
			if got := r.Left(r.Timelines()[0], Resource{Type: "service", Name: "s"}); !got.IsZero() {
				t.Fatalf("one that is in every run left after %v", got)
			}
		})
	}
}
