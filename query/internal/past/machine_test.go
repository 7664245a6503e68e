package past_test

import (
	"strings"
	"testing"
	"time"

	"runlog/query/internal/past"
	pt "runlog/query/internal/pasttest"
)

const conf = "/etc/app.conf"

// under adds a run under a name and an entity_uuid.
func under(h *pt.History, node, entity string, parts ...pt.Part) *pt.History {
	h.Node, h.Entity = node, entity
	return h.Run(parts...)
}

func TestWhichRunsAreOneMachines(t *testing.T) {
	for name, c := range map[string]struct{ runs, want string }{
		"a rename":                        {"a:1 a:1 b:1", "b r3 r2 r1"},
		"two renames":                     {"a:1 b:1 c:1", "c r3 r2 r1"},
		"a clone":                         {"a:1 b:1 a:1", "a r3 r1; b r2"},
		"a clone of a renamed node":       {"a:1 b:1 c:1 b:1", "b r4 r2 r1; c r3"},
		"another entity_uuid":             {"a:1 b:2", "a r1; b r2"},
		"none":                            {"a: b:", "a r1; b r2"},
		"a run with no name":              {"a:1 : a:1", "a r3 r2 r1"},
		"no name, but an entity_uuid":     {"a:1 b:2 :1", "a r3 r1; b r2"},
		"no name, on one of two machines": {"a:1 b:2 :", " r3; a r1; b r2"},
	} {
		h := pt.New()
		for run := range strings.FieldsSeq(c.runs) {
			node, entity, _ := strings.Cut(run, ":")
			under(h, node, entity)
		}
		h.Ask(t, func(p *past.Past) {
			var all []string
			for _, m := range p.Machines() {
				text := m.Name
				for run := range m.Runs(time.Time{}) {
					text += " " + run.ID
				}
				all = append(all, text)
			}
			pt.Want(t, name, strings.Join(all, "; "), c.want)
		})
	}
}
