package ingest

import (
	"fmt"
	"time"

	"runlog/store"
)

// clockSlack allows for nodes whose clocks differ a little from ours.
const clockSlack = 10 * time.Minute

// runMark is the start of a run, and a hash of its node's name.
type runMark struct {
	node  uint32
	start int64
}

// clockWatch notices the wrong clocks of isolated nodes in one file. Answers go
// by the runs' times, so a wrong one can make the wrong run the last.
type clockWatch struct {
	last             runMark
	byNode           map[uint32]int64
	future, backward bool // whether it has said so
}

func newClockWatch(last runMark) *clockWatch {
	return &clockWatch{last: last, byNode: map[uint32]int64{last.node: last.start}}
}

// check returns a warning about the message, or "".
func (c *clockWatch) check(m *store.Message) string {
	// Only Chef's file is in the order of its runs.
	if len(m.Runs) != 1 || m.Runs[0].Run.Tool != store.Chef {
		return ""
	}
	run := &m.Runs[0].Run
	mark := runMark{nodeSum(run.Node), run.Start.Unix()}
	before, seen := c.byNode[mark.node]
	c.last, c.byNode[mark.node] = mark, mark.start
	switch {
	case !c.future && time.Until(run.Start) > clockSlack:
		c.future = true
		return fmt.Sprintf("run %.8s starts in the future, at %s; check the clock of %s", run.ID, run.Start.Format(time.RFC3339), run.Node)
	case !c.backward && seen && mark.start < before:
		c.backward = true
		return fmt.Sprintf("run %.8s starts at %s, before the run that precedes it in the file (%s); check the clock of %s",
			run.ID, run.Start.Format(time.RFC3339), time.Unix(before, 0).UTC().Format(time.RFC3339), run.Node)
	}
	return ""
}
