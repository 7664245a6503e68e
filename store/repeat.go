package store

import (
	"hash/crc32"

	"runlog/store/internal/wire"
)

// Repetition says that a message has the same actions, inputs, facts, steps and
// Records as an earlier one, so that it need not have them.
type Repetition struct {
	// Precedent is that of the earlier message.
	Precedent string
	// Whole reads the message in full, for an archive that lacks the earlier one.
	Whole func(raw []byte) *Message
}

// precedent is a message about one run, as a later one refers to it.
type precedent struct {
	runID string
	sum   uint32
	// changed has the hashKey of each resource that it changed, end to end.
	changed string
	// run is where the archive has its lists.
	run *Run
}

// Precedent returns the name by which a Repetition refers to m, which must have one run.
func (m *Message) Precedent() string {
	var out wire.Writer
	out.Text(m.Runs[0].Run.ID)
	out.Uint32(crc32.ChecksumIEEE(m.Raw))
	if m.Repeats != nil {
		return string(out) + decodePrecedent(m.Repeats.Precedent).changed
	}
	return string(out) + changedHashes(m.Runs[0].Actions)
}

func changedHashes(actions []*Action) string {
	var all []byte
	for _, a := range actions {
		if a.Changed() {
			all = append(all, hashKey(a.Resource())...)
		}
	}
	return string(all)
}

func decodePrecedent(name string) *precedent {
	in := wire.NewReader(name)
	return &precedent{runID: in.Text(), sum: in.Uint32(), changed: in.Rest()}
}

// precedentOf returns nil unless the archive has its lists from the message that m
// repeats. That must be of an earlier run of the same node, which has catalogued them.
func (r *Reader) precedentOf(m *Message) *precedent {
	p, v := decodePrecedent(m.Repeats.Precedent), m.Runs[0]
	if p.run = r.Run(p.runID); p.run == nil || p.run.Node != v.Run.Node || v.Run.Node == "" || p.run.Start.After(v.Run.Start) {
		return nil
	}
	if v.Trace == nil && p.run.stage == v.Stage && p.run.sum == p.sum || v.Trace != nil && p.run.traced && p.run.traceSum == p.sum {
		return p
	}
	return nil
}

// complete gives run what its version left out.
func (p *precedent) complete(run *Run) {
	kinds := []listKind{stepList, traceInputList}
	if !run.traced {
		kinds = []listKind{actionList, inputList, factList}
		run.Total, run.Updated, run.Failed, run.revision = p.run.Total, p.run.Updated, p.run.Failed, p.run.revision
	}
	for _, kind := range kinds {
		run.lists[kind] = p.run.lists[kind]
	}
}
