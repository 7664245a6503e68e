package cli

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"runlog/query"
)

// world is a node whose disk, recipes and accidents are all random.
type world struct {
	*past
	dice *rand.Rand
	// disk has each file's content, wanted its attribute, and left what the last
	// action on record left.
	disk, left map[string]string
	wanted     object
	dropped    map[string]bool
	// edited marks the files that someone has touched since a run last looked, and
	// holed those that a killed run may have written.
	edited, holed map[string]bool
	// found has, for a run and a path that it found otherwise, whether only an
	// outside edit can have done that.
	found map[string]bool
}

var worldFiles = []string{"plain", "unit", "guarded", "secret", "spelt"}

func (w *world) sometimes(oneIn int) bool { return w.dice.IntN(oneIn) == 0 }

func (w *world) step() {
	for _, name := range worldFiles {
		switch {
		case w.sometimes(5):
			w.wanted[name] = fmt.Sprint(name, "-", 1000+w.dice.IntN(9000))
		case w.sometimes(7) && w.left[name] != "":
			w.disk[name], w.edited[name] = fmt.Sprint("edited ", w.dice.Uint32()), true
		case w.sometimes(15):
			w.dropped[name] = !w.dropped[name]
		}
	}
	if w.sometimes(25) {
		w.node += "x"
	}
	if w.sometimes(8) {
		for _, name := range worldFiles {
			if w.holed[name] = true; w.sometimes(2) && !w.dropped[name] {
				w.disk[name] = w.wanted[name].(string)
			}
		}
		w.killed()
		return
	}
	resources, failsAt := []object{executeRecord("tick", "true", "skipped")}, w.dice.IntN(4*len(worldFiles))
	for i, name := range worldFiles {
		if !w.dropped[name] {
			resources = append(resources, w.converge(name, i >= failsAt)...)
		}
	}
	status := "success"
	if failsAt < len(worldFiles) {
		status = "failure"
	}
	w.add("run_converge", object{"status": status, "resources": resources, "node": object{"default": object{"app": w.wanted}}})
}

func (w *world) converge(name string, unreached bool) []object {
	path, found, wanted := "/etc/"+name, w.disk[name], w.wanted[name].(string)
	unit := func(status string) object {
		return resourceRecord("systemd_unit", name, "create", status, object{"duration": "9"})
	}
	switch {
	case unreached && name == "unit":
		return []object{unit("unprocessed")}
	case unreached:
		return []object{resourceRecord("file", path, "create", "unprocessed", object{})}
	case name == "guarded" && w.sometimes(2):
		return []object{resourceRecord("file", path, "create", "skipped", object{"conditional": "only_if"})}
	case name == "unit" && found == wanted:
		return []object{unit("up-to-date")}
	case name == "spelt" && w.sometimes(2):
		path = "/etc//" + name
	}
	if w.left[name] != "" && found != w.left[name] {
		w.found[fmt.Sprintf("run-%d. /etc/%s", w.runs+1, name)] = w.edited[name] && !w.holed[name]
	}
	w.disk[name], w.left[name], w.edited[name], w.holed[name] = wanted, wanted, false, false
	record := fileRecord(path, found, wanted)
	if record["duration"] = "1"; name == "secret" {
		delete(record, "delta")
	}
	if name == "unit" {
		return []object{record, unit("updated")}
	}
	return []object{record}
}

func TestWhyDriftAndFilesNeverContradictEachOther(t *testing.T) {
	drifts, drops := 0, 0
	for seed := range uint64(60) {
		w := &world{newPast(), rand.New(rand.NewPCG(seed, 10)), map[string]string{}, map[string]string{}, object{},
			map[string]bool{}, map[string]bool{}, map[string]bool{}, map[string]bool{}}
		for _, name := range worldFiles {
			w.wanted[name] = name + "-first"
		}
		for range 25 {
			w.step()
		}
		db := archiveOf(t, writeLines(t, w.lines))
		fail := func(format string, args ...any) { t.Errorf("seed %d: %s", seed, fmt.Sprintf(format, args...)) }
		listed := map[string]query.Drift{}
		for _, d := range runlogJSON[[]query.Drift](t, db, "drift") {
			at := *d.RunID + " " + strings.ReplaceAll(*d.Path, "//", "/")
			if outside, otherwise := w.found[at]; !otherwise || !outside && d.Doubt == "" {
				fail("drift claims %s: %+v", at, d)
			}
			listed[at] = d
		}
		for at := range w.found {
			if _, ok := listed[at]; !ok {
				fail("drift misses %s", at)
			}
		}
		for _, f := range runlogJSON[[]query.File](t, db, "files") {
			why := runlogJSON[query.Change](t, db, "why", f.Path)
			if *why.RunID != *f.RunID || why.Causes[0].Summary != f.Cause.Summary {
				fail("files has %+v, and why %+v", f, why)
			}
			unmanaged := slices.ContainsFunc(why.Context, func(s string) bool { return strings.Contains(s, "does not manage it") })
			if unmanaged != (f.State == "dropped") {
				fail("files calls %s %s, and why says %q", f.Path, f.State, why.Context)
			} else if unmanaged {
				drops++
			}
			for _, c := range runlogJSON[[]query.Change](t, db, "history", f.Path) {
				d, isListed := listed[*c.RunID+" "+strings.ReplaceAll(f.Path, "//", "/")]
				i := slices.IndexFunc(c.Causes, func(c query.Cause) bool { return c.Kind == "drift" })
				switch {
				case (i >= 0) != (isListed && d.Corrected):
					fail("%s in %s: why says %q, and drift %+v", f.Path, *c.RunID, claims(c.Causes), d)
				case i >= 0 && c.Causes[i].Certainty == "certain" && d.Doubt != "":
					fail("%s in %s: why is certain, and drift says %q", f.Path, *c.RunID, d.Doubt)
				case i >= 0:
					drifts++
				}
			}
		}
	}
	if drifts < 100 || drops < 10 {
		t.Errorf("the histories had only %d edits and %d dropped files", drifts, drops)
	}
}
