package event

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/store"
)

// gerrit reads an event of gerrit stream-events.
func gerrit(p gjson.Result) *store.Event {
	kind := p.Get("type").Str
	project := text(p, "change.project", "refUpdate.project")
	if p.Get("eventCreatedOn").Exists() {
		project = cmp.Or(project, text(p, "project", "project.name", "projectName"))
	}
	if kind == "" || project == "" {
		return nil
	}
	return &store.Event{Topic: "gerrit/" + project + "/" + kind, Guessed: true, Time: unixTime(p.Get("eventCreatedOn")),
		Summary: gerritSummary(p, kind, project), Merge: kind == "change-merged"}
}

func gerritSummary(p gjson.Result, kind, project string) string {
	who := func(role string) string {
		return cmp.Or(text(p, role+".name", role+".username", role+".email"), "someone")
	}
	change := project
	if p.Get("change").IsObject() {
		change = "change " + text(p, "change.number", "change.id") + " in " + project + around(": ", firstLine(text(p, "change.subject")), "")
	}
	switch kind {
	case "patchset-created":
		return who("uploader") + " uploaded patch set " + text(p, "patchSet.number") + " of " + change
	case "comment-added":
		return who("author") + " commented" + around(" (", votes(p), ")") + " on " + change
	case "change-merged":
		return who("submitter") + " merged " + change
	case "change-abandoned":
		return who("abandoner") + " abandoned " + change
	case "change-restored":
		return who("restorer") + " restored " + change
	case "ref-updated":
		return fmt.Sprintf("%s moved %s of %s to %.8s", who("submitter"), text(p, "refUpdate.refName"), project, text(p, "refUpdate.newRev"))
	}
	return strings.ReplaceAll(kind, "-", " ") + " for " + change
}

func votes(p gjson.Result) string {
	var all []string
	for _, approval := range p.Get("approvals").Array() {
		if value := approval.Get("value").Int(); value != 0 {
			all = append(all, fmt.Sprintf("%s%+d", text(approval, "type"), value))
		}
	}
	return strings.Join(all, ", ")
}

// launchpad reads a bug's notification. Its topic has the parts that are there,
// up to the first that is not.
func launchpad(p gjson.Result) *store.Event {
	if text(p, "bug-number") == "" || text(p, "event-type", "bug-reporter") == "" {
		return nil
	}
	e := &store.Event{Topic: "launchpad", Guessed: true}
	for _, part := range []string{"project", "event-type", "bug-number"} {
		if text(p, part) == "" {
			break
		}
		e.Topic += "/" + text(p, part)
	}
	e.Summary = "bug " + text(p, "bug-number") + around(" in ", text(p, "project"), "") + around(" is ", text(p, "status"), "") +
		around(", by ", text(p, "bug-modifier"), "") + around(": ", firstLine(text(p, "body")), "")
	return e
}

// subunit reads a worker's report. The payload names neither worker nor project.
func subunit(p gjson.Result) *store.Event {
	if text(p, "build_uuid") == "" || text(p, "status") == "" {
		return nil
	}
	return &store.Event{Topic: "gearman-subunit", Guessed: true,
		Summary: fmt.Sprintf("test results of build %.8s: %s", text(p, "build_uuid"), text(p, "status"))}
}
