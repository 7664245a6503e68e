package query

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"runlog/query/internal/pick"
	"runlog/query/internal/words"
	"runlog/store"
)

// kindRequested is the cause of a change that a person or a program asked for.
const kindRequested = "requested"

// The sources of a Ganeti trail's entries, or how they start.
const (
	ganetiWatcher = "gnt:watcher"
	ganetiClient  = "gnt:client:"
	ganetiLibrary = "gnt:library:"
	ganetiOpcode  = "gnt:opcode:"
	ganetiDaemon  = "gnt:daemon:"
	ganetiNoded   = "gnt:daemon:noded:"
)

// ganetiCauses reads the causes off the operation's trail: why it was asked for,
// and which job passed that on.
func (c *change) ganetiCauses() []Cause {
	trail, _ := splitOperation(c.action())
	causes := []Cause{statedCause(trail, c.action())}
	if jobs := pick.All(trail, isOpcode); len(jobs) > 1 {
		causes = append(causes, c.parentJob(jobs[len(jobs)-2]))
	}
	if c.Status == store.Unfinished && slices.ContainsFunc(trail, isNoded) {
		c.doubt = "this comes from the instance-reason file; how the job ended is not on record"
	}
	return causes
}

func isOpcode(r store.Reason) bool { return strings.HasPrefix(r.Source, ganetiOpcode) }
func isNoded(r store.Reason) bool  { return strings.HasPrefix(r.Source, ganetiNoded) }
func isUser(r store.Reason) bool   { return r.Source == "gnt:user" || r.Source == "user" }

// isStated reports whether an entry gives a reason. The parts of Ganeti that
// only pass an operation on write a command or a job's number there.
func isStated(r store.Reason) bool {
	return strings.TrimSpace(r.Text) != "" && !slices.ContainsFunc([]string{ganetiClient, ganetiLibrary, ganetiOpcode, ganetiDaemon},
		func(prefix string) bool { return strings.HasPrefix(r.Source, prefix) })
}

// statedCause quotes the user's reason, or else the first. What is certain is
// that the operation was asked for with these words, so it claims no more.
func statedCause(trail []store.Reason, a *store.Action) Cause {
	stated := pick.All(trail, isStated)
	if len(stated) == 0 {
		return Cause{Kind: kindUnknown, Certainty: possible, Summary: "the request gave no reason",
			Evidence: "it came" + cmp.Or(channel(trail), " with no origin")}
	}
	r := stated[max(0, slices.IndexFunc(stated, isUser))]
	cause := Cause{Kind: kindRequested, Certainty: certain, Evidence: "the trail has this from " + r.Source + channel(trail)}
	switch quoted := `"` + r.Text + `"`; {
	case isUser(r):
		cause.Summary = "a user asked: " + quoted
	case r.Source == ganetiWatcher && (a.Action == "startup" || a.Action == "activate_disks"):
		cause.Kind, cause.Summary = kindDrift, "the watcher found it down: "+quoted
	default:
		cause.Summary = r.Source + " asked: " + quoted
	}
	return cause
}

// channel says how the request reached Ganeti, with a space before it.
func channel(trail []store.Reason) string {
	for _, r := range trail {
		client, isClient := strings.CutPrefix(r.Source, ganetiClient)
		switch {
		case strings.HasPrefix(r.Source, ganetiLibrary+"rlib2") || isClient && strings.HasPrefix(client, "rapi"):
			return " through the remote API"
		case isClient:
			return strings.TrimRight(" through "+client+" "+r.Text, " ")
		}
	}
	return ""
}

// parentJob names the operation that submitted this one, by its entry in the
// trail, and what it acted on if that job is on record.
func (c *change) parentJob(entry store.Reason) Cause {
	number, _, _ := strings.Cut(strings.TrimPrefix(entry.Text, "job="), ";")
	cause := Cause{Kind: kindNotified, Certainty: certain}
	what := strings.TrimPrefix(entry.Source, ganetiOpcode)
	for run := range c.q.r.RunsWithPrefix(number + "-") {
		for _, a := range c.q.r.Actions(run) {
			if jobs := pick.All(a.Trail, isOpcode); len(jobs) > 0 && jobs[len(jobs)-1] == entry {
				cause.By = append(cause.By, a.Resource())
				what = a.Action + " " + words.List(cause.By, "and")
			}
		}
	}
	cause.Summary = fmt.Sprintf("job %s submitted it, to %s", number, what)
	if len(cause.By) == 0 {
		cause.Summary = fmt.Sprintf("job %s, a %s, submitted it", number, what)
	}
	return cause
}

// splitOperation returns an operation's own trail, and when it was carried out.
// The archive keeps that time as one more entry.
func splitOperation(a *store.Action) (trail []store.Reason, executed time.Time) {
	last := len(a.Trail) - 1
	return a.Trail[:last:last], time.Unix(0, a.Trail[last].Nanos).UTC()
}

// operationTrail returns an operation's own trail, what the node daemons added to
// it in instance-reason files, and the notes.
func (q *Query) operationTrail(run *store.Run, a *store.Action) Trail {
	own, _ := splitOperation(a)
	own = pick.All(own, func(r store.Reason) bool { return !isNoded(r) })
	var added []store.Reason
	// The run's trail is those of its files, end to end.
	follows := len(own) == 0
	for _, r := range q.r.Trail(run) {
		if !isNoded(r) {
			follows = len(own) > 0 && r == own[len(own)-1]
		} else if follows && !slices.Contains(added, r) {
			added = append(added, r)
		}
	}
	slices.SortStableFunc(added, func(a, b store.Reason) int { return cmp.Compare(a.Nanos, b.Nanos) })
	trail := Trail{}
	for _, r := range slices.Concat(own, added, q.r.Notes(run)) {
		trail = append(trail, Reason(r))
	}
	return trail
}
