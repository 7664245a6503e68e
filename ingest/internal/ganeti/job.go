package ganeti

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/budget"
	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

// job is one state of a job, from either of its forms.
type job struct {
	number               uint64
	received, start, end time.Time
	ops                  []operation
	detail               int
}

// How much a form tells. Of two that show the same state, the fuller answers.
const (
	bulkDetail = iota // no results
	apiDetail         // no times for the operations
	fileDetail
	details
)

// ReadJob returns the job in data, which must be valid JSON, or nil if it is none.
func ReadJob(data []byte, b *budget.Budget) (*store.Message, error) {
	root := gjson.ParseBytes(data)
	fields := root.Map()
	var j job
	switch {
	case !root.IsObject() || !fields["ops"].IsArray():
		return nil, nil
	case !b.Spend(int(fields["ops"].Get("#").Int()) * budget.Run):
		return nil, b.Err()
	case fields["opstatus"].Exists():
		j = apiJob(fields)
	case fields["received_timestamp"].Exists() || fields["ops"].Get("0.input.OP_ID").Exists():
		j = fileJob(fields)
	default:
		return nil, nil
	}
	if err := j.complete(fields["id"]); err != nil {
		return nil, fmt.Errorf("this Ganeti job %w", err)
	}
	v := j.version()
	for _, a := range v.Actions {
		if !spend(b, a) {
			return nil, b.Err()
		}
	}
	return &store.Message{Time: j.received, Subject: v.Run.ID, Phase: uint8(min(v.Stage, lastPhase)),
		Kind: "ganeti_job", Sender: cluster, Runs: []*store.Version{v}}, nil
}

// spend pays for an action, which repeats all that its operation says.
func spend(b *budget.Budget, a *store.Action) bool {
	for _, r := range a.Trail {
		b.Spend(budget.Small, r.Source, r.Text)
	}
	for _, p := range a.After {
		b.Spend(budget.Small, p.Name, p.Value)
	}
	return b.Spend(budget.Large, a.Type, a.Action, a.Error)
}

// lastPhase leaves the one after it to notes.
const lastPhase = 0xfe

func fileJob(fields map[string]gjson.Result) job {
	j := job{detail: fileDetail, received: readTime(fields["received_timestamp"]),
		start: readTime(fields["start_timestamp"]), end: readTime(fields["end_timestamp"])}
	for _, element := range fields["ops"].Array() {
		op := element.Map()
		j.ops = append(j.ops, operation{input: op["input"].Map(), status: op["status"].Str, result: op["result"],
			start: cmp.Or(readTime(op["exec_timestamp"]), readTime(op["start_timestamp"])), end: readTime(op["end_timestamp"])})
	}
	return j
}

func apiJob(fields map[string]gjson.Result) job {
	j := job{detail: bulkDetail, received: readTime(fields["received_ts"]),
		start: readTime(fields["start_ts"]), end: readTime(fields["end_ts"])}
	statuses, results := fields["opstatus"].Array(), fields["opresult"].Array()
	for i, input := range fields["ops"].Array() {
		op := operation{input: input.Map()}
		if i < len(statuses) {
			op.status = statuses[i].Str
		}
		if i < len(results) {
			op.result, j.detail = results[i], apiDetail
		}
		j.ops = append(j.ops, op)
	}
	if len(j.ops) == 1 {
		j.ops[0].start, j.ops[0].end = j.start, j.end
	}
	return j
}

// complete reads what the two forms share, and checks the job.
func (j *job) complete(id gjson.Result) (err error) {
	if j.number, err = strconv.ParseUint(jsontext.String(id), 10, 64); err != nil {
		return errors.New("needs a number as its id")
	}
	if len(j.ops) == 0 {
		return errors.New("has no operations")
	}
	for i := range j.ops {
		if err := j.ops[i].complete(); err != nil {
			return fmt.Errorf("has in operation %d %w", i, err)
		}
	}
	if own, ok := ownEntry(j.ops[0].trail); ok && j.received.IsZero() {
		j.received = own.at
	}
	if j.received.IsZero() {
		return errors.New("needs the time at which it was received, as [seconds, microseconds]")
	}
	return nil
}

func (j *job) version() *store.Version {
	v := &store.Version{Run: newRun(runID(j.number, j.received), cmp.Or(j.start, j.received))}
	run := &v.Run
	run.DryRun = !slices.ContainsFunc(j.ops, func(op operation) bool { return !op.dryRun() })
	stopped := slices.IndexFunc(j.ops, func(op operation) bool { return op.status == failed || op.status == canceled })
	switch {
	case stopped >= 0:
		run.Status, run.End, run.Error = store.Failure, j.end, j.ops[stopped].failure()
	case j.succeeded() == len(j.ops):
		run.Status, run.End = store.Success, j.end
	}
	for i, op := range j.ops {
		if op.status == failed && i > stopped {
			op.status = canceled // Ganeti fails all that come after a failure, untried
		}
		for _, a := range op.actions(run.Start) {
			v.Actions, v.Durations = append(v.Actions, a), append(v.Durations, op.milliseconds())
			switch run.Total++; a.Status {
			case store.Updated:
				run.Updated++
			case store.Failed:
				run.Failed++
			}
		}
	}
	v.Stage = j.progress(run.Status)*details + j.detail
	return v
}

func (j *job) succeeded() (n int) {
	for _, op := range j.ops {
		if op.status == succeeded {
			n++
		}
	}
	return n
}

// A job takes stepsPerOp steps for each operation that succeeds. The steps from
// daemonStep on are for the node daemon's word, which outdates a copy of the job
// in which nothing had happened yet, and no other.
const (
	daemonStep = 8
	stepsPerOp = 32
)

// progress grows as the job advances.
func (j *job) progress(status store.RunStatus) int {
	if status != store.Unfinished {
		return (len(j.ops) + 1 + j.succeeded()) * stepsPerOp
	}
	step := 0
	for _, op := range j.ops {
		step = max(step, slices.Index(pending, op.status))
	}
	return j.succeeded()*stepsPerOp + step
}
