package event

import (
	"cmp"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

// action reads a Chef server's action message. Real ones bend the schema, so
// every field is optional.
func action(p gjson.Result) *store.Event {
	if p.Get("message_type").Str != "action" {
		return nil
	}
	field := func(name string) string { return cmp.Or(text(p, name), "unknown") }
	e := &store.Event{Topic: "chef/" + field("entity_type") + "/" + field("entity_name") + "/" + field("task"),
		RunID: jsontext.ID(p.Get("run_id"))}
	e.Time, _ = jsontext.Time(p.Get("recorded_at"))
	e.Summary = cmp.Or(text(p, "requestor_name"), "someone") + " " + pastTense(text(p, "task")) + " " +
		entity(text(p, "entity_type")) + " " + text(p, "entity_name") +
		around(" in "+entity(text(p, "parent_type"))+" ", text(p, "parent_name"), "")
	return e
}

func pastTense(task string) string {
	switch {
	case task == "":
		return "changed"
	case strings.HasSuffix(task, "e"):
		return task + "d"
	}
	return task + "ed"
}

func entity(kind string) string {
	if kind == "bag" {
		return "data bag"
	}
	return strings.ReplaceAll(kind, "_", " ")
}
