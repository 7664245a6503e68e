package cli

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"runlog/query"
)

// object is JSON as a test writes it.
type object = map[string]any

// past builds a node's log, one run an hour, for the cases that no capture has.
type past struct {
	node, entity string
	lines        [][]byte
	runs         int
}

func newPast() *past { return &past{node: "n1", entity: "e1"} }

func (p *past) add(kind string, message object) {
	p.runs++
	message["message_type"], message["run_id"], message["node_name"], message["entity_uuid"] = kind, fmt.Sprintf("run-%d.", p.runs), p.node, p.entity
	message["start_time"] = time.Date(2026, 1, 1, p.runs, 0, 0, 0, time.UTC)
	line, _ := json.Marshal(message)
	p.lines = append(p.lines, append(line, '\n'))
}

func (p *past) killed() *past { p.add("run_start", object{}); return p }

func (p *past) run(attributes object, resources ...object) *past {
	p.add("run_converge", object{"status": "success", "resources": resources, "node": object{"default": attributes}})
	return p
}

func resourceRecord(kind, name, verb, status string, more object) object {
	more["type"], more["name"], more["result"], more["status"] = kind, name, verb, status
	more["cookbook_name"], more["cookbook_version"], more["recipe_name"] = "app", "1.0.0", "default"
	if more["id"] == nil {
		more["id"] = name
	}
	return more
}

// confRecord is a file that Chef found with one line, and left with another.
func confRecord(found, left string) object {
	state := func(line string) object {
		return object{"mode": "0644", "checksum": fmt.Sprintf("%x", sha256.Sum256([]byte(line)))}
	}
	if found == left {
		return resourceRecord("file", "/etc/app.conf", "create", "up-to-date", object{"before": state(found), "after": object{"mode": "0644"}})
	}
	return resourceRecord("file", "/etc/app.conf", "create", "updated",
		object{"before": state(found), "after": state(left), "delta": `@@ -1 +1 @@\n-` + found + `\n+` + left})
}

func executeRecord(name, text, status string) object {
	return resourceRecord("execute", name, "run", status, object{"id": text, "conditional": "only_if { #code block }"})
}

func appAttribute(key string, value any) object { return object{"app": object{key: value}} }

func TestWhyIsHonestAboutDoubt(t *testing.T) {
	steady := func() *past { return newPast().run(appAttribute("n", 2), confRecord("n 2", "n 2")) }
	renamed := steady()
	renamed.node = "n2"
	sed := executeRecord("tune", "sed -i s/2/9/ /etc/app.conf", "updated")
	pkg := func(status string, before any) object {
		return resourceRecord("apt_package", "vim", "install", status, object{"before": object{"version": []any{before}}, "after": object{}})
	}
	for name, c := range map[string]struct {
		past           *past
		resource, want string
	}{
		"drift":                       {steady().run(appAttribute("n", 2), confRecord("n 7", "n 2")), "", "drift certain"},
		"drift across a killed run":   {steady().killed().run(appAttribute("n", 2), confRecord("n 7", "n 2")), "", "drift likely"},
		"a killed run's own writing":  {steady().killed().run(appAttribute("n", 4), confRecord("n 3", "n 4")), "", "attribute likely app.n"},
		"drift under an earlier name": {renamed.run(appAttribute("n", 2), confRecord("n 7", "n 2")), "", "drift likely"},
		"a command that edits it": {newPast().run(nil, confRecord("n 2", "n 2"), sed).run(nil, confRecord("n 9", "n 2"), sed), "",
			"conflict likely execute[tune]"},
		"a command on its folder": {newPast().run(nil, confRecord("n 2", "n 2"), executeRecord("x", "tar -C /etc -xf a.tar", "updated")).
			run(nil, confRecord("n 9", "n 2")), "", "drift likely"},
		"a resource that edits lines": {newPast().run(nil, confRecord("n 2", "n 2"),
			resourceRecord("append_if_no_line", "x", "edit", "updated", object{"after": object{"path": "/etc/app.conf"}})).
			run(nil, confRecord("n 9", "n 2")), "", "drift likely"},
		"its package":     {steady().run(nil, resourceRecord("apt_package", "app", "upgrade", "updated", object{}), confRecord("n 9", "n 2")), "", "drift likely"},
		"another command": {steady().run(nil, executeRecord("x", "updatedb /var", "updated"), confRecord("n 9", "n 2")), "", "drift certain"},
		"two attributes with the same values": {newPast().run(object{"a": 2, "b": 2}, confRecord("n 2", "n 2")).
			run(object{"a": 4, "b": 4}, confRecord("n 2", "n 4")), "", "attribute possible a"},
		"one of them changes alone later": {newPast().run(object{"a": 2, "b": 2}, confRecord("n 2", "n 2")).
			run(object{"a": 4, "b": 4}, confRecord("n 2", "n 4")).run(object{"a": 5, "b": 4}, confRecord("n 4", "n 4")), "", "attribute likely b"},
		"a number that does not show": {steady().run(appAttribute("n", 3), confRecord("n 2", "mode strict")), "", "attribute possible app.n"},
		"a guard that opens": {newPast().run(appAttribute("migrate", false), executeRecord("migrate", "x", "skipped")).
			run(appAttribute("migrate", true), executeRecord("migrate", "x", "updated")), "migrate", "attribute likely app.migrate"},
		"a guard that opens by itself": {newPast().run(nil, executeRecord("seed", "x", "skipped")).run(nil, executeRecord("seed", "x", "updated")),
			"seed", "unknown possible"},
		"a package that was removed": {newPast().run(nil, pkg("up-to-date", "9.0")).run(nil, pkg("updated", nil)), "package[vim]", "drift certain"},
	} {
		if c.resource == "" {
			c.resource = "/etc/app.conf"
		}
		change := runlogJSON[query.Change](t, archiveOf(t, writeLines(t, c.past.lines)), "why", c.resource, "--node", c.past.node)
		wantEqual(t, name, claims(change.Causes), c.want)
	}
}

func TestACloneIsNotTheRunBefore(t *testing.T) {
	p := newPast().run(nil, confRecord("n 2", "n 2"))
	p.node = "clone"
	p.run(nil, confRecord("n 7", "n 2"))
	p.node = "n1"
	p.run(nil, confRecord("n 2", "n 2"))
	change := runlogJSON[query.Change](t, archiveOf(t, writeLines(t, p.lines)), "why", "/etc/app.conf", "--node", "clone")
	wantEqual(t, "clone", claims(change.Causes), "first-run certain")
}
