package store

import (
	"slices"
	"strings"
	"time"

	"runlog/store/internal/kv"
	"runlog/store/internal/wire"
)

// Tool is the program that made a run.
type Tool string

// The tools whose runs an archive holds.
const (
	Chef    Tool = "chef"
	Ansible Tool = "ansible"
	Ganeti  Tool = "ganeti"
)

// Timeline is the runs of one tool on one node. A node is known by its name,
// because its entity_uuid can change on every deploy.
type Timeline struct {
	Node string
	Tool Tool
	Runs int

	key string // the number that stands for it in other tables
	// recent holds the last list stored of each kind, to store the next against.
	recent [listKinds]listID
	// catalogued is the start of the run whose actions recent names.
	catalogued time.Time
	dirty      bool
}

// timelineTable: node, tool -> Timeline.
const timelineTable = "timelines"

type timelines struct {
	byName map[string]*Timeline
	byKey  map[string]*Timeline
	all    []*Timeline
}

// Timelines returns the timelines that have runs, by node and then tool.
func (r *Reader) Timelines() []*Timeline {
	all := slices.DeleteFunc(slices.Clone(r.loadTimelines().all), func(t *Timeline) bool { return t.Runs == 0 })
	slices.SortFunc(all, func(a, b *Timeline) int {
		if a.Node != b.Node {
			return strings.Compare(a.Node, b.Node)
		}
		return strings.Compare(string(a.Tool), string(b.Tool))
	})
	return all
}

func timelineName(node string, tool Tool) string { return node + "\x00" + string(tool) }

func (r *Reader) loadTimelines() *timelines {
	if r.timelines != nil {
		return r.timelines
	}
	r.timelines = &timelines{byName: map[string]*Timeline{}, byKey: map[string]*Timeline{}}
	for name, value := range r.table(timelineTable).Ascend("", "") {
		split := strings.LastIndexByte(name, 0)
		in := wire.NewReader(value)
		t := &Timeline{Node: name[:split], Tool: Tool(name[split+1:]), key: in.Take(4), Runs: int(in.Uint())}
		t.catalogued = time.Unix(in.Int(), 0)
		for i := range t.recent {
			t.recent[i] = listID(in.Uint())
		}
		kv.Must(in.Err(), timelineTable, 0)
		r.timelines.add(t)
	}
	return r.timelines
}

func (ts *timelines) add(t *Timeline) {
	ts.byName[timelineName(t.Node, t.Tool)], ts.byKey[t.key], ts.all = t, t, append(ts.all, t)
}

// timeline returns a timeline that is about to change, and creates it if need be.
func (w *Writer) timeline(node string, tool Tool) *Timeline {
	ts := w.loadTimelines()
	t := ts.byName[timelineName(node, tool)]
	if t == nil {
		t = &Timeline{Node: node, Tool: tool, key: numberKey(uint32(len(ts.all)))}
		ts.add(t)
	}
	t.dirty = true
	return t
}

// baseList returns the list to store t's next one against. A new node starts
// from another's, because nodes are alike.
func (w *Writer) baseList(t *Timeline, kind listKind) listID {
	if t.recent[kind] != 0 {
		return t.recent[kind]
	}
	for _, other := range w.timelines.all {
		if other.Tool == t.Tool && other.recent[kind] != 0 {
			return other.recent[kind]
		}
	}
	return 0
}

func (w *Writer) flushTimelines() {
	if w.timelines == nil {
		return
	}
	for _, t := range w.timelines.all {
		if t.dirty {
			out := wire.Writer(t.key)
			out.Len(t.Runs)
			out.Int(t.catalogued.Unix())
			for _, id := range t.recent {
				out.Uint(uint64(id))
			}
			w.table(timelineTable).Put(timelineName(t.Node, t.Tool), string(out))
		}
	}
}
