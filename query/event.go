package query

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"runlog/store"
)

// Event is something that happened beside the runs. Time is nil when neither
// the event nor its capture gives one.
type Event struct {
	Time    *time.Time `json:"time"`
	Topic   string     `json:"topic"`
	Summary string     `json:"summary"`
	// Payload is a string where it was not JSON.
	Payload json.RawMessage `json:"payload"`
	RunID   string          `json:"run_id,omitempty"`
	// Property is the name that a payload of one plain value is masked by.
	Property string `json:"-"`
}

// EventFilter selects events. A Since or an Until leaves out those with no time.
type EventFilter struct {
	Window
	// Topic is an MQTT topic filter. Nil keeps every event.
	Topic *string
}

// Check reports a topic filter that MQTT does not allow.
func (f EventFilter) Check() error {
	if f.Topic == nil {
		return nil
	}
	fault, levels := "", strings.Split(*f.Topic, "/")
	for i, level := range levels {
		switch {
		case *f.Topic == "":
			fault = "it is empty"
		case len(level) > 1 && strings.ContainsAny(level, "+#"):
			fault = "+ and # must each stand for a whole level"
		case level == "#" && i < len(levels)-1:
			fault = "# must be the last level"
		}
	}
	if fault == "" {
		return nil
	}
	return &UsageError{Message: fmt.Sprintf("%q is no topic filter: %s", *f.Topic, fault), Hint: "try 'gerrit/#' or 'chef/node/+/update'"}
}

// matchesTopic follows MQTT: a/# matches a too, and a wildcard at the start does
// not match a broker's own topics, which start with $.
func matchesTopic(filter, topic string) bool {
	if strings.HasPrefix(topic, "$") && !strings.HasPrefix(filter, "$") {
		return false
	}
	want, have := strings.Split(filter, "/"), strings.Split(topic, "/")
	for i, level := range want {
		if level == "#" {
			return true
		}
		if i == len(have) || level != "+" && level != have[i] {
			return false
		}
	}
	return len(want) == len(have)
}

// Events lists events, newest first, and then those that have no time.
func (q *Query) Events(f EventFilter) (List[Event], error) {
	if err := f.Check(); err != nil {
		return List[Event]{}, err
	}
	var found []*store.Event
	for e := range q.r.Events(f.Until) {
		if f.tooOld(e.Time) || e.Time.IsZero() && !f.Until.IsZero() || f.Limit > 0 && len(found) > f.Limit {
			break
		}
		if !f.tooNew(e.Time) && (f.Topic == nil || matchesTopic(*f.Topic, e.Topic)) {
			found = append(found, e)
		}
	}
	return answers(cut(found, f.Limit), q.event), nil
}

func (q *Query) event(e *store.Event) Event {
	out := Event{Topic: e.Topic, Summary: e.Summary, Payload: q.r.Payload(e), RunID: e.RunID}
	if !e.Time.IsZero() {
		out.Time = &e.Time
	}
	if !strings.HasPrefix(strings.TrimSpace(string(out.Payload)), "{") {
		out.Property = strings.ReplaceAll(e.Topic, "/", ".")
	}
	return out
}

func (q *Query) runEvents(run *store.Run) []Event {
	var all []Event
	for e := range q.r.RunEvents(run) {
		all = append(all, q.event(e))
	}
	return all
}

const (
	// mergeWindow is how long before a run a merge is worth a mention.
	mergeWindow = time.Hour
	maxMerges   = 2
)

// eventContext names the changes that merged shortly before the run. No run says
// which revision it applied, so they are never a cause.
func (q *Query) eventContext(run *store.Run) []string {
	if run.Tool == store.Ganeti {
		return nil
	}
	var sentences []string
	for e := range q.r.Merges(run.Start) {
		ago := run.Start.Sub(e.Time)
		if ago > mergeWindow {
			break
		}
		if len(sentences) == maxMerges {
			return append(sentences, "more changes merged in that hour: runlog events --topic 'gerrit/#' lists them")
		}
		sentences = append(sentences, fmt.Sprintf("%d min before the run, %s (nothing on record ties it to this change)",
			max(ago.Round(time.Minute)/time.Minute, 1), e.Summary))
	}
	return sentences
}
