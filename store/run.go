package store

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"
	"time"

	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// RunStatus is how a run ended.
type RunStatus uint8

// The ways for a run to end.
const (
	Unfinished RunStatus = iota
	Success
	Failure
	Reboot
)

func (s RunStatus) String() string {
	return [...]string{"unfinished", "success", "failure", "reboot"}[s]
}

// Run is one execution of a tool on one node, without its contents.
type Run struct {
	ID     string // in lower case
	Node   string
	Entity string // the entity_uuid, or ""
	Tool   Tool
	Client string // the tool's mode, such as chef_solo
	// Server tells a machine's Chef configurations apart, as "host/organization".
	// It is "" where no message says, and in an archive of format 1.
	Server string
	Status RunStatus
	Start  time.Time
	End    time.Time // zero while unknown
	// Tiebreak orders the runs that started in the same second.
	Tiebreak int64
	// Partial marks a run of less than the node's whole run list: one with -o,
	// or with -n where the policy's lock is on record.
	Partial                bool
	DryRun                 bool
	Total, Updated, Failed int
	RunList                []string
	Error                  *RunError

	timeline           *Timeline
	lists              [listKinds]listID
	durations, offsets series
	stage              int
	sum, traceSum      uint32 // of the messages that won, to settle ties
	traced             bool
	revision           string // of its policy
	named              bool   // it is Partial only by what its policy's lock says
	traceStart         int64  // nanoseconds
}

// ReportClient is the Client of a run that only a report of Chef's JsonFile handler
// tells of. Its actions do not say what Chef found, nor what ran inside them.
const ReportClient = "JsonFile report"

// RunError is why a run failed.
type RunError struct {
	Class, Message string
	Title          string
	Source         string // the cookbook file and line, where known
	// Sections holds headings and their texts, in turn.
	Sections []string
}

// listKind names the lists that a run refers to.
type listKind int

const (
	originList listKind = iota // entity, client, server, policy revision
	runList
	errorList // class, message, title, source, sections
	actionList
	inputList
	factList
	stepList
	traceInputList
	listKinds
)

// Timeline returns the timeline of a run that was read from the archive.
func (r *Run) Timeline() *Timeline { return r.timeline }

// Converged reports whether the run got as far as acting on resources for real.
func (r *Run) Converged() bool { return r.lists[actionList] != 0 && !r.DryRun }

// Compare orders runs by time, the same way whatever order they arrived in.
func (r *Run) Compare(other *Run) int {
	return cmp.Or(cmp.Compare(r.Start.Unix(), other.Start.Unix()), cmp.Compare(r.Tiebreak, other.Tiebreak),
		strings.Compare(r.ID, other.ID))
}

// place is the run's key within its timeline.
func (r *Run) place() string {
	return secondKey(r.Start) + string(binary.BigEndian.AppendUint64(nil, uint64(r.Tiebreak)^1<<63)) + idKey(r.ID)
}

func (r *Run) encode() string {
	out := make(wire.Writer, 0, 64)
	out.Len(int(r.Status))
	out.Flags(r.Partial && !r.named, r.DryRun, !r.End.IsZero(), r.traced)
	out.Len(r.Start.Nanosecond())
	if !r.End.IsZero() {
		out.Int(r.End.Unix() - r.Start.Unix())
		out.Len(r.End.Nanosecond())
	}
	for _, n := range [...]int{r.Total, r.Updated, r.Failed, r.stage} {
		out.Len(n)
	}
	out.Uint32(r.sum)
	for _, id := range r.lists {
		out.Uint(uint64(id))
	}
	r.durations.write(&out)
	if r.traced {
		out.Uint32(r.traceSum)
		out.Int(r.traceStart)
		r.offsets.write(&out)
	}
	return string(out)
}

func (r *Reader) decodeRun(t *Timeline, place, value string) *Run {
	run := &Run{Node: t.Node, Tool: t.Tool, timeline: t}
	run.Tiebreak = int64(binary.BigEndian.Uint64([]byte(place[secondSize:][:8])) ^ 1<<63)
	run.ID, _ = cutID(place[secondSize+8:])
	in, second, ended := wire.NewReader(value), parseSecond(place).Unix(), false
	run.Status = RunStatus(in.UpTo(int(Reboot)))
	in.Flags(&run.Partial, &run.DryRun, &ended, &run.traced)
	run.Start = time.Unix(second, int64(in.Uint())).UTC()
	if ended {
		run.End = time.Unix(second+in.Int(), int64(in.Uint())).UTC()
	}
	for _, n := range [...]*int{&run.Total, &run.Updated, &run.Failed, &run.stage} {
		*n = int(in.Uint())
	}
	run.sum = in.Uint32()
	for i := range run.lists {
		run.lists[i] = listID(in.Uint())
	}
	run.durations = readSeries(in)
	if run.traced {
		run.traceSum, run.traceStart, run.offsets = in.Uint32(), in.Int(), readSeries(in)
	}
	kv.Must(in.Err(), runTable, 0)
	var origin [4]string // format 1 has the first two
	copy(origin[:], texts.load(r, run.lists[originList]))
	run.Entity, run.Client, run.Server, run.revision = origin[0], origin[1], origin[2], origin[3]
	run.RunList = texts.load(r, run.lists[runList])
	if !run.Partial && r.ranNamedList(run) {
		run.Partial, run.named = true, true
	}
	if e := texts.load(r, run.lists[errorList]); len(e) >= 4 {
		run.Error = &RunError{e[0], e[1], e[2], e[3], e[4:]}
	}
	return run
}

func (e *RunError) texts() []string {
	if e == nil {
		return nil
	}
	return slices.Concat([]string{e.Class, e.Message, e.Title, e.Source}, e.Sections)
}
