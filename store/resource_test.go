package store

import (
	"math/rand/v2"
	"slices"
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

func TestAResourceMayHoldTheMarksOfItsKey(t *testing.T) {
	for _, want := range []Resource{{Type: "file", Name: "a[1]", Path: "/p[\x00"}, {Type: "a[b", Name: "c"},
		{Type: "t", Name: "a]\x00b", Path: "/p"}, {Type: "\x00"}, {}} {
		m := converge(1)
		m.Runs[0].Actions = []*Action{{Type: want.Type, Name: want.Name, Path: want.Path, Status: Skipped}}
		a := Memory()
		add(t, a, m)
		view(t, a, func(r *Reader) {
			got := slices.Collect(r.Resources(r.Timelines()[0]))
			if len(got) != 1 || got[0].Type != want.Type || got[0].Name != want.Name || got[0].Path != want.Path {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}
