package ganeti

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

// ReasonType is the message_type of the envelope around an instance-reason file.
const ReasonType = "runlog_ganeti_reason"

// IsReason reports whether data, which must be valid JSON, is the content of an
// instance-reason file: a bare trail that ends with the node daemon's entry.
func IsReason(data []byte) bool {
	_, ok := daemonTrail(gjson.ParseBytes(data))
	return ok
}

func daemonTrail(v gjson.Result) ([]store.Reason, bool) {
	trail, err := readTrail(v)
	return trail, err == nil && len(trail) > 0 && strings.HasPrefix(trail[len(trail)-1].Source, daemonSource)
}

// Envelope joins an instance-reason file to its name, which alone says what
// instance it is about.
func Envelope(instance string, data []byte) []byte {
	return slices.Concat([]byte(`{"message_type":"`+ReasonType+`","instance":`+jsontext.Quote(instance)+`,"trail":`), data, []byte("}"))
}

// ReadReason returns the message in an envelope. It is a version of the job that
// its trail names, so the two make one run. It proves the action, but not how
// the job ended.
func ReadReason(envelope []byte) (*store.Message, error) {
	fields := gjson.ParseBytes(envelope).Map()
	instance := jsontext.String(fields["instance"])
	trail, ok := daemonTrail(fields["trail"])
	if !ok || instance == "" {
		return nil, errors.New("this " + ReasonType + " message needs an instance, and a trail that ends with the node daemon's entry")
	}
	last := trail[len(trail)-1]
	executed := time.Unix(0, last.Nanos).UTC()
	run := newRun(fmt.Sprintf("noded-%d", last.Nanos), executed)
	own, queued := ownEntry(trail)
	if queued {
		// The node's clock is not the master's, but the job may have waited for long.
		run = newRun(runID(own.job, own.at), slices.MaxFunc([]time.Time{own.at, executed}, time.Time.Compare))
	} else {
		own.opcode = strings.TrimPrefix(last.Source, daemonSource)
	}
	run.Total, run.Updated = 1, 1
	stage := (daemonStep + int(min(own.index, stepsPerOp-daemonStep-1))) * details
	action := &store.Action{Type: "instance", Name: instance, Action: verb(own.opcode, "instance"), Status: store.Updated,
		Trail: withTime(trail, executed)}
	return &store.Message{Raw: envelope, Time: executed, Subject: run.ID, Kind: ReasonType, Sender: cluster,
		Runs: []*store.Version{{Run: run, Stage: stage, Actions: []*store.Action{action}, Trail: trail}}}, nil
}
