// Package ganeti reads Ganeti's job files, the jobs that its remote API returns,
// and its instance-reason files.
//
// A job is a run and its operations are actions. An action's Trail is the
// operation's own, followed by one entry of ours that holds the time at which it
// was carried out. A Version's Trail is that of an instance-reason file.
package ganeti

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

// cluster is the node of every job. No job names its cluster, and an instance
// keeps its history when it moves between Ganeti's nodes.
const cluster = "ganeti"

// The sources of trail entries.
const (
	opcodeSource   = "gnt:opcode:"
	daemonSource   = "gnt:daemon:noded:"
	executedSource = "runlog:executed"
)

// runID names a job by its number, which starts again with a new queue, and the
// second in which it was received. An operation's trail has that time too, but
// not to the microsecond in every version of Ganeti.
func runID(number uint64, received time.Time) string {
	return fmt.Sprintf("%d-%d", number, received.Unix())
}

func newRun(id string, start time.Time) store.Run {
	return store.Run{ID: id, Node: cluster, Tool: store.Ganeti, Start: start, Tiebreak: start.UnixNano()}
}

var errTrail = errors.New("a reason that is not a list of [source, reason, nanoseconds]")

// readTrail takes an absent trail for an empty one, as Ganeti before 2.8 has none.
func readTrail(v gjson.Result) ([]store.Reason, error) {
	var trail []store.Reason
	for _, entry := range v.Array() {
		parts := entry.Array()
		if len(parts) != 3 || parts[0].Type != gjson.String || parts[2].Type != gjson.Number || math.Abs(parts[2].Num) >= math.MaxInt64 {
			return nil, errTrail
		}
		// Int reads the digits themselves where a float64 would alter them.
		trail = append(trail, store.Reason{Source: jsontext.String(parts[0]), Text: jsontext.String(parts[1]), Nanos: parts[2].Int()})
	}
	return trail, nil
}

// enqueued is the entry that the queue adds to each operation's trail.
type enqueued struct {
	opcode     string
	job, index uint64
	at         time.Time
}

// ownEntry finds the last one, because a child job's trail starts with its parent's.
func ownEntry(trail []store.Reason) (own enqueued, found bool) {
	for _, r := range trail {
		opcode, ok := strings.CutPrefix(r.Source, opcodeSource)
		e := enqueued{opcode: opcode, at: time.Unix(0, r.Nanos).UTC()}
		if _, err := fmt.Sscanf(r.Text, "job=%d;index=%d", &e.job, &e.index); ok && err == nil {
			own, found = e, true
		}
	}
	return own, found
}

// readTime reads [seconds, microseconds], and returns the zero time for anything else.
func readTime(v gjson.Result) time.Time {
	parts := v.Array()
	if len(parts) != 2 {
		return time.Time{}
	}
	seconds, err := strconv.ParseUint(jsontext.String(parts[0]), 10, 33) // which keeps its nanoseconds within an int64
	micros, microsErr := strconv.ParseUint(jsontext.String(parts[1]), 10, 20)
	if err != nil || microsErr != nil {
		return time.Time{}
	}
	return time.Unix(int64(seconds), int64(micros)*1000).UTC()
}
