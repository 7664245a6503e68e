// Package chef reads the messages of Chef's data collector, from Chef 12 on,
// the message that runlog's drop-in adds to them, and the JsonFile handler's reports.
//
// Nearly all of a message is the same as the one before. A Reader keeps the
// parts of the last one as patterns, and a part that matches is neither
// validated nor parsed again: its records are shared.
package chef

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/budget"
	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

// ErrForeign says that the data is no message of Chef's, or is not JSON.
var ErrForeign = errors.New("not a Chef message")

// Reader reads one message after another. Its zero value is ready.
type Reader struct {
	last     *memory
	byNode   map[string]*memory // by entity_uuid, which Chef writes early in a message
	stencils stencils
}

// These bound how many nodes' last messages a Reader keeps, and how long those may be in
// all. What it makes of them takes several times as much.
const maxNodes, maxRemembered = 128, 8 << 20

// memory is what was made of a run_converge and of a runlog_run. It never changes afterwards.
type memory struct {
	trace     traceMemory
	levels    [levelCount][]*branch
	resources []*resource
	inputs    inputMemory
	runList   runListMemory
	size      int // of its messages, roughly
}

// document is a message while it is read.
type document struct {
	walker *jsontext.Walker
	budget *budget.Budget
	before *memory
	memory
	fields    map[string]gjson.Result // but for node, resources and actions
	node      map[string]gjson.Result // but for the attributes
	ohaiTime  float64
	durations []int64
	offsets   []int64 // of the drop-in's actions
	untimed   bool    // one of those has no at_ms
	// repeats says that a stencil has matched, so that only what is new in each run is read.
	repeats bool
	fault   error
}

// Read returns the message in data, with data as its Raw. Any error but
// ErrForeign says what is wrong with a message that is Chef's and valid JSON.
func (r *Reader) Read(data []byte, b *budget.Budget) (*store.Message, error) {
	if m := r.stencils.read(data); m != nil {
		return m, nil
	}
	d := newDocument(data, b, r.last)
	d.walker.Tracing = r.stencils.left > 0
	m, err := d.read(r.byNode)
	if err != nil {
		return nil, err
	}
	switch r.stencils.make(d, m); m.Kind {
	case "run_converge", ReportKind:
		d.trace = d.before.trace
		r.remember(d, d.memory)
	case "runlog_run":
		kept := *d.before
		kept.trace = d.trace
		r.remember(d, kept)
	}
	return m, nil
}

func newDocument(data []byte, b *budget.Budget, before *memory) *document {
	return &document{walker: jsontext.NewWalker(data), budget: b, before: cmp.Or(before, &memory{}),
		fields: make(map[string]gjson.Result, 24), node: map[string]gjson.Result{}}
}

func (d *document) read(byNode map[string]*memory) (*store.Message, error) {
	isObject := d.walker.Object(func(key []byte) {
		switch string(key) {
		case "node":
			d.readNode()
		case "resources":
			d.readResources()
		case "actions":
			d.readActions()
		case "entity_uuid":
			d.fields["entity_uuid"] = d.walker.Value()
			d.before = cmp.Or(byNode[d.fields["entity_uuid"].Str], d.before)
		case "id", "run_id", "start_time", "end_time", "start_ns", "trail": // no list depends on these
			d.fields[string(key)] = gjson.ParseBytes(d.walker.Hole())
		default:
			d.fields[string(key)] = d.walker.ValueLike(d.before.trace.fields[string(key)])
		}
	})
	if !isObject || !d.walker.Finished() {
		return nil, ErrForeign
	}
	if err := d.budget.Err(); err != nil {
		return nil, err
	}
	m, err := d.message()
	if err = cmp.Or(d.budget.Err(), err); err != nil {
		return nil, err
	}
	m.Raw = d.walker.Data
	return m, nil
}

func (r *Reader) remember(d *document, kept memory) {
	node, others := d.fields["entity_uuid"].Str, 0
	for name, m := range r.byNode {
		if name != node {
			others += m.size
		}
	}
	if r.byNode == nil || len(r.byNode) > maxNodes || others > maxRemembered {
		r.byNode = map[string]*memory{}
	}
	kept.size = max(kept.size, len(d.walker.Data))
	r.last, r.byNode[node] = &kept, &kept
}

func (d *document) text(field string) string { return jsontext.String(d.fields[field]) }

// The order of one run's messages in Chef's file, and how advanced each is.
const (
	phaseStart = iota + 1
	phaseTrace
	phaseSuccess
	phaseFailure
)

func (d *document) message() (*store.Message, error) {
	if d.isReport() {
		return d.report()
	}
	kind := d.fields["message_type"].Str
	if !slices.Contains([]string{"run_start", "run_converge", "runlog_run"}, kind) {
		return d.uninterpreted()
	}
	v, err := d.version()
	if err != nil {
		return nil, fmt.Errorf("this %s message %w", kind, err)
	}
	m := &store.Message{Time: v.Run.Start, Subject: v.Run.ID, Kind: kind, Sender: v.Run.Node, Runs: []*store.Version{v}}
	switch kind {
	case "run_start":
		m.Phase, v.Stage = phaseStart, phaseStart
	case "runlog_run":
		m.Phase = phaseTrace // but its stage is the lowest, as Chef's own word counts
		d.addTrace(m, v)
	default:
		if err := d.addOutcome(v); err != nil {
			return nil, fmt.Errorf("this %s message %w", kind, err)
		}
		m.Phase = uint8(v.Stage)
	}
	return m, nil
}

// uninterpreted keeps the other messages that reach a data collector, such as an
// InSpec report or a liveness ping.
func (d *document) uninterpreted() (*store.Message, error) {
	kind := d.fields["message_type"].Str
	switch {
	case kind != "":
	case d.text("type") == "inspec_report" || d.fields["profiles"].IsArray() && d.fields["report_uuid"].Exists():
		kind = "inspec_report"
	case d.fields["event_type"].Str != "" && (d.fields["entity_uuid"].Exists() || d.fields["chef_server_fqdn"].Exists()):
		kind = d.fields["event_type"].Str
	default:
		return nil, ErrForeign
	}
	m := &store.Message{Kind: kind, Sender: d.text("node_name"), Subject: d.text("id") + d.text("report_uuid")}
	for _, field := range [...]string{"recorded_at", "@timestamp", "start_time", "end_time"} {
		if t, ok := jsontext.Time(d.fields[field]); ok {
			m.Time = t
		}
	}
	return m, nil
}
