package cause

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"runlog/query/internal/past"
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
)

// explainOperation reads the causes off the operation's trail: why it was asked for,
// and which job passed that on.
func explainOperation(s past.Sighting) Explanation {
	trail, _ := past.Operation(s.Action())
	e := Explanation{Causes: []Cause{statedCause(trail, s.Action())}}
	if jobs := pick.All(trail, isOpcode); len(jobs) > 1 {
		e.Causes = append(e.Causes, parentJob(s.Past.R, jobs[len(jobs)-2]))
	}
	if s.Status == store.Unfinished && slices.ContainsFunc(trail, past.FromNodeDaemon) {
		e.Baseline.Doubt = "this comes from the instance-reason file; how the job ended is not on record"
	}
	return e
}

func isOpcode(r store.Reason) bool { return strings.HasPrefix(r.Source, ganetiOpcode) }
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
func parentJob(r *store.Reader, entry store.Reason) Cause {
	number, _, _ := strings.Cut(strings.TrimPrefix(entry.Text, "job="), ";")
	cause := Cause{Kind: kindNotified, Certainty: certain}
	what := strings.TrimPrefix(entry.Source, ganetiOpcode)
	for run := range r.RunsWithPrefix(number + "-") {
		for _, a := range r.Actions(run) {
			if jobs := pick.All(a.Trail, isOpcode); len(jobs) > 0 && jobs[len(jobs)-1] == entry {
				cause.By = append(cause.By, a.Resource())
				what = a.Action + " " + words.List(cause.By, "and")
			}
		}
	}
	cause.Summary = fmt.Sprintf("job %s submitted it, to %s", number, what)
	if len(cause.By) == 0 {
		cause.By, cause.Summary = []string{"job[" + number + "]"}, fmt.Sprintf("job %s, a %s, submitted it", number, what)
	}
	return cause
}
