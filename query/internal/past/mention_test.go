package past_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"runlog/query/internal/past"
	pt "runlog/query/internal/pasttest"
	"runlog/store"
)

func removal(dir string) *pt.Act {
	return pt.Resource("directory", dir, "delete", store.Updated).With(func(a *pt.Act) { a.Path = dir })
}

func TestTheRunsSinceAFileLeftAreNotRead(t *testing.T) {
	h := pt.New().Run(pt.File("/etc/app/a", "", "a"))
	for n := range 30 {
		h.Run(pt.File("/etc/other", fmt.Sprint(n), fmt.Sprint(n+1)))
	}
	h.Ask(t, func(p *past.Past) {
		pt.Want(t, "entry", p.Machines()[0].Entry(&store.Action{Path: "/etc/app/a"}).By.ID, "r1")
		pt.Want(t, "runs that were read", p.Viewed(), "[r1 r31]")
	})
}

// A file comes and goes under two names, and now and then a directory above it is deleted.
func TestNoSearchPassesOverAFileOrItsRemoval(t *testing.T) {
	const path, runs = "/etc/app/a", 12
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		h, last := pt.New(), make([]string, runs+1)
		for n := 1; n <= runs; n++ {
			parts := []pt.Part{pt.File("/etc/other", fmt.Sprint(n), fmt.Sprint(n+1))}
			switch last[n] = fmt.Sprint("r", n); random.IntN(10) {
			case 0:
				parts = append(parts, pt.File(path, "", "a"))
			case 1:
				parts = append(parts, pt.Template("/etc//app/a", "", "a", "{}"))
			case 2:
				parts, last[n] = append(parts, removal([]string{"/etc", "/etc/app/"}[n%2])), ""
			default:
				last[n] = last[n-1]
			}
			h.Run(parts...)
		}
		h.Ask(t, func(p *past.Past) {
			for n := 1; n <= runs; n++ {
				m, got := p.Machines()[0], ""
				if e := m.EntryAt(path, m.MomentAt(pt.Start(n))); e.By.Found() {
					got = e.By.ID
				}
				pt.Want(t, fmt.Sprintf("after run %d of %q", n, last[1:]), got, last[n])
			}
		})
	}
}
