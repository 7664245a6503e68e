package ingest

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"runlog/store"
)

func postedStart(i int) string {
	return fmt.Sprintf(`{"message_type":"run_start","run_id":"r%d","node_name":"n","start_time":"1999-11-03T03:00:00Z"}`+"\n", i)
}

// lockedReceiver returns a Receiver whose archive is locked for a while, and the
// count of its commits. It needs the clock of a synctest bubble.
func lockedReceiver(t *testing.T, a *store.Archive, locked time.Duration) (*Receiver, *int) {
	r, free, commits := NewReceiver(a, func(string) {}), time.Now().Add(locked), new(int)
	t.Cleanup(func() { r.Close(); time.Sleep(time.Second) })
	r.update = func(fn func(*store.Writer) error) error {
		if time.Now().Before(free) {
			time.Sleep(30 * time.Second)
			return store.ErrLocked
		}
		*commits++
		return a.Update(fn)
	}
	return r, commits
}

func storedRuns(t *testing.T, a *store.Archive) (n int) {
	if err := a.View(func(r *store.Reader) error { n = r.Timelines()[0].Runs; return nil }); err != nil {
		t.Fatal(err)
	}
	return n
}

func TestReceiverOutwaitsALockAndSharesACommit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := store.Memory()
		r, commits := lockedReceiver(t, a, 10*time.Minute)
		var senders sync.WaitGroup
		for i := range 20 {
			senders.Go(func() {
				if err := r.Receive(strings.NewReader(postedStart(i)), "test"); err != nil {
					t.Error(err)
				}
			})
		}
		senders.Wait()
		if runs := storedRuns(t, a); runs != 20 || *commits != 1 {
			t.Errorf("%d runs in %d commits, want 20 in 1", runs, *commits)
		}
	})
}

func TestReceiverGivesUpInTheEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, _ := lockedReceiver(t, store.Memory(), 24*time.Hour)
		if err := r.Receive(strings.NewReader(postedStart(1)), "test"); err != store.ErrLocked {
			t.Errorf("got %v", err)
		}
	})
}

// slowLines gives one message a read, and takes its time over each.
type slowLines struct{ *strings.Reader }

func (s slowLines) Read(p []byte) (int, error) {
	time.Sleep(batchTime / 2)
	return s.Reader.Read(p[:len(postedStart(0))])
}

func TestReceiverLetsGoOfTheLockWithinALongBody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, body := store.Memory(), ""
		r, commits := lockedReceiver(t, a, 0)
		for i := range 9 {
			body += postedStart(i)
		}
		err := r.Receive(slowLines{strings.NewReader(body)}, "test")
		if runs := storedRuns(t, a); err != nil || runs != 9 || *commits < 3 {
			t.Errorf("%d runs in %d commits: %v", runs, *commits, err)
		}
	})
}
