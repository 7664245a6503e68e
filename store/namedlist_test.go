package store

import (
	"testing"
	"time"
)

func TestNamedRunListIsPartialInAnyOrder(t *testing.T) {
	run := func(id, revision string, items ...string) *Message {
		v := &Version{Run: Run{ID: id, Node: "n", Tool: Chef, Start: time.Unix(1e9, 0), RunList: items},
			Inputs: []*Input{{Kind: Policy, Name: "revision", Value: revision}}}
		return &Message{Raw: []byte(id), Runs: []*Version{v}}
	}
	lock := &Lock{Name: "p", Revision: "r1", RunList: []LockedRecipe{{"", "base"}, {"deploy", "app"}, {"same", "base"}}}
	messages := []*Message{{Raw: []byte("lock"), Records: []Record{lock}},
		run("full", "r1", "base"), run("named", "r1", "app"), run("other", "r2", "app")}
	for first := range messages {
		err := Memory().Update(func(w *Writer) error {
			for i := range messages {
				w.Add(messages[(first+i)%len(messages)])
			}
			for id, want := range map[string]bool{"full": false, "named": true, "other": false} {
				if got := w.Run(id).Partial; got != want {
					t.Errorf("from message %d on, the run %s has Partial %v", first, id, got)
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}
