// Package own writes and reads the messages that runlog itself adds to an
// archive. Being messages, they survive export, ingest and repair.
package own

import (
	"encoding/json"
	"errors"
	"time"

	"runlog/store"
)

// The message types.
const (
	noteType   = "runlog_note"
	gapType    = "runlog_gap"
	prunedType = "runlog_pruned"
)

type note struct {
	Type   string `json:"message_type"`
	RunID  string `json:"run_id"`
	Node   string `json:"node_name"`
	Source string `json:"source"`
	Text   string `json:"reason"`
	Nanos  int64  `json:"time_ns"`
}

type gap struct {
	Type string     `json:"message_type"`
	Node string     `json:"node_name"`
	Tool store.Tool `json:"tool"`
	From time.Time  `json:"from"`
	To   time.Time  `json:"to"`
	Runs int        `json:"runs"`
}

// pruned has its digests end to end, in base64.
type pruned struct {
	Type     string `json:"message_type"`
	Subjects []byte `json:"runs"`
	Logs     []byte `json:"logs"`
}

// Tombstone returns the message that keeps pruned runs out.
func Tombstone(t store.Tombstone) ([]byte, error) {
	return json.Marshal(pruned{prunedType, []byte(t.Subjects), []byte(t.Logs)})
}

// Note returns the message that adds reason to a run's trail.
func Note(run *store.Run, reason store.Reason) ([]byte, error) {
	return json.Marshal(note{noteType, run.ID, run.Node, reason.Source, reason.Text, reason.Nanos})
}

// Gap returns the message that records a gap.
func Gap(g store.Gap) ([]byte, error) {
	return json.Marshal(gap{gapType, g.Node, g.Tool, g.From.UTC(), g.To.UTC(), g.Runs})
}

// Read returns the message in data, or nil if messageType is none of ours.
func Read(messageType string, data []byte) (*store.Message, error) {
	switch messageType {
	case noteType:
		var n note
		if err := json.Unmarshal(data, &n); err != nil || n.RunID == "" {
			return nil, errors.New("this runlog_note message needs a run_id, a source, a reason and a time_ns")
		}
		record := &store.Note{RunID: n.RunID, Reason: store.Reason{Source: n.Source, Text: n.Text, Nanos: n.Nanos}}
		return &store.Message{Kind: noteType, Sender: n.Node, Time: time.Unix(0, n.Nanos), Subject: n.RunID,
			Phase: lastPhase, Records: []store.Record{record}}, nil
	case prunedType:
		var p pruned
		if err := json.Unmarshal(data, &p); err != nil || len(p.Subjects)%store.DigestSize != 0 || len(p.Logs)%store.DigestSize != 0 {
			return nil, errors.New("this runlog_pruned message needs runs and logs, each as whole digests in base64")
		}
		record := &store.Tombstone{Subjects: string(p.Subjects), Logs: string(p.Logs)}
		return &store.Message{Kind: prunedType, Records: []store.Record{record}}, nil
	case copyKind:
		record, err := ReadCopy(data)
		if err != nil {
			return nil, err
		}
		return &store.Message{Kind: copyKind, Records: []store.Record{record}}, nil
	case gapType:
		var g gap
		if err := json.Unmarshal(data, &g); err != nil || g.Tool == "" || g.From.IsZero() || g.To.Before(g.From) || g.Runs <= 0 {
			return nil, errors.New("this runlog_gap message needs a node_name, a tool, from, to and runs")
		}
		record := &store.Gap{Node: g.Node, Tool: g.Tool, From: g.From, To: g.To, Runs: g.Runs}
		return &store.Message{Kind: gapType, Sender: g.Node, Time: g.From, Records: []store.Record{record}}, nil
	}
	return nil, nil
}

// lastPhase puts a note after its run's own messages, should they share a second.
const lastPhase = 0xff
