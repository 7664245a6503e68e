package store

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"runlog/store/internal/wire"
)

var day = time.Date(2026, 11, 2, 0, 0, 0, 0, time.UTC)

// converge is run n of a node whose one file changes on every third run.
func converge(n int) *Message {
	id := fmt.Sprintf("%08x-d55e-4549-921c-2c1c2a47413a", n*7919)
	file := &Action{Type: "file", Name: "/etc/a", Path: "/etc/a", Action: "create", Before: []Property{{"n", fmt.Sprint(n / 3)}}}
	if n%3 == 0 {
		file.Status = Updated
	}
	v := &Version{Stage: 2, Durations: []int64{int64(n), 5},
		Run:     Run{ID: id, Node: "n1", Entity: "e", Tool: Chef, Status: Success, Start: day.Add(time.Duration(n) * time.Hour), Total: 2},
		Actions: []*Action{file, {Type: "service", Name: "s", Action: "start"}},
		Inputs:  []*Input{{Kind: Attribute, Name: "a", Value: fmt.Sprint(n / 3)}, {Kind: Attribute, Name: "b", Value: "1"}}}
	return &Message{Raw: fmt.Appendf(nil, `{"run_id":"%s","took":%d,"also":5,"step":"%s"}`, id, n, string(rune('a'+n/3%26))),
		Time: v.Run.Start, Subject: id, Kind: "run_converge", Sender: "n1", Runs: []*Version{v}}
}

func add(t *testing.T, a *Archive, messages ...*Message) (added int) {
	t.Helper()
	err := a.Update(func(w *Writer) error {
		for _, m := range messages {
			if w.Add(m) {
				added++
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return added
}

func view(t *testing.T, a *Archive, read func(*Reader)) {
	t.Helper()
	if err := a.View(func(r *Reader) error { read(r); return nil }); err != nil {
		t.Fatal(err)
	}
}

// The runs are more than every chain's bound, and arrive shuffled, in many
// transactions of separate processes.
func TestRunsComeBackWhateverTheirOrder(t *testing.T) {
	const runs = 300
	path := filepath.Join(t.TempDir(), "a.db")
	var all []*Message
	for _, n := range rand.New(rand.NewPCG(3, 4)).Perm(runs) {
		all = append(all, converge(n))
	}
	for batch := range slices.Chunk(all, 37) {
		add(t, Open(path), batch...)
	}
	if again := add(t, Open(path), all...); again != 0 {
		t.Errorf("%d duplicates were added", again)
	}
	view(t, Open(path), func(r *Reader) {
		timeline, n := r.Timelines()[0], 0
		for run := range r.RunsSince(timeline, time.Time{}) {
			want := converge(n).Runs[0]
			if run.ID != want.Run.ID || r.Actions(run)[0].Before[0] != want.Actions[0].Before[0] ||
				!slices.Equal(r.Durations(run), want.Durations) || *r.Inputs(run)[0] != *want.Inputs[0] {
				t.Fatalf("run %d came back as %+v", n, run)
			}
			n++
		}
		changes := slices.Collect(r.Changes(timeline, "file[/etc/a]", time.Time{}))
		revalued := slices.Collect(r.InputChanges(changes[len(changes)-1], Attribute, "a", true))
		if n != runs || timeline.Runs != runs || len(changes) != runs/3 || len(revalued) != runs/3-1 {
			t.Errorf("%d runs (%d counted), %d changes, %d new values", n, timeline.Runs, len(changes), len(revalued))
		}
		if file := r.Resource(timeline, "file[/etc/a]")[0]; !file.Seen.Equal(day) || !file.Converged.Equal(day) || file.Path != "/etc/a" {
			t.Errorf("the catalogue has %+v", file)
		}
	})
}

func TestTheMostAdvancedVersionAnswers(t *testing.T) {
	end := converge(1)
	end.Runs[0].Run.Entity = ""
	start := &Message{Raw: []byte(`{}`), Runs: []*Version{{Stage: 1,
		Run: Run{ID: end.Subject, Node: "an earlier name", Entity: "from the start", Tool: Chef, Start: day}}}}
	for _, order := range [][]*Message{{start, end}, {end, start}} {
		a := Memory()
		add(t, a, order...)
		view(t, a, func(r *Reader) {
			run := r.Run(end.Subject)
			if run.Status != Success || run.Entity != "from the start" || len(r.Timelines()) != 1 || len(r.Entities("")) != 1 || run.Node != "n1" {
				t.Errorf("got %+v in %d timelines", run, len(r.Timelines()))
			}
		})
	}
}

func TestABackupClosesAGap(t *testing.T) {
	a := Memory()
	gap := &Gap{Node: "n1", Tool: Chef, From: converge(1).Time, To: converge(2).Time, Runs: 2}
	add(t, a, converge(0), converge(3), converge(4), &Message{Raw: []byte(`{}`), Records: []Record{gap}})
	pruned := func(from, to int) (is bool) {
		view(t, a, func(r *Reader) { is = r.Pruned(r.Timelines()[0], converge(from).Time, converge(to).Time) })
		return is
	}
	if !pruned(0, 3) || pruned(3, 4) {
		t.Errorf("across the gap: %v; after it: %v", pruned(0, 3), pruned(3, 4))
	}
	if add(t, a, converge(1), converge(2)); pruned(0, 3) {
		t.Error("the gap is still open")
	}
}

func fuzzItems[T comparable](t *testing.T, c itemCodec[T], data string) {
	in := new(decoder).on(data)
	item := c.read(in)
	if in.Err() != nil {
		return
	}
	var out wire.Writer
	c.write(&out, item)
	if again := c.read(in.on(string(out))); !reflect.DeepEqual(again, item) {
		t.Fatalf("got %+v, want %+v", again, item)
	}
}

func FuzzItems(f *testing.F) {
	var seed wire.Writer
	writeAction(&seed, converge(3).Runs[0].Actions[0])
	f.Add(string(seed))
	f.Fuzz(func(t *testing.T, data string) {
		fuzzItems(t, actions, data)
		fuzzItems(t, inputs, data)
		fuzzItems(t, steps, data)
	})
}
