package ansible

import (
	"cmp"
	"crypto/sha1"
	"encoding/hex"
	"strings"

	"github.com/aymanbagabas/go-udiff"

	"runlog/ingest/internal/jsontext"
	"runlog/store"
)

func (it item) diffs() []fields {
	var all []fields
	for _, d := range it.fields["diff"].Array() { // one object counts as a list of one
		all = append(all, members(d))
	}
	return all
}

// attributes maps the fields of the file module's diff to properties.
var attributes = [...][2]string{{"mode", "mode"}, {"owner", "owner"}, {"group", "group"}, {"src", "to"}, {"state", "state"}}

// describeChange gives an action its diff and its properties. Those with the
// usual names are set only where both sides are known, so that an unknown old
// mode does not pass for a change. What the task left has names of its own.
func describeChange(a *store.Action, group []item) {
	before, after := map[string]string{}, map[string]string{}
	note := func(name, old, current string) {
		if _, known := before[name]; !known {
			before[name] = old
		}
		after[name] = current
	}
	var text content
	for _, it := range group {
		if it.status == store.Failed || it.status == store.Skipped {
			continue
		}
		for _, d := range it.diffs() {
			old, current := members(d["before"]), members(d["after"])
			for _, names := range attributes {
				if x, y := old.text(names[0]), current.text(names[0]); x != y && a.Path != "" {
					note(names[1], x, y)
				}
			}
			text.add(d)
		}
		for _, name := range [...]string{"mode", "owner", "group"} {
			if value := it.text(name); value != "" && a.Path == it.plainPath() && a.Path != "" && it.text("state") != "link" {
				after["left_"+name] = value
			}
		}
		if sum := it.text("checksum"); len(sum) == 2*sha1.Size && a.Path != "" {
			after["left_sha1"] = sum
		}
		// copy gives this checksum only of what it has just written.
		if it.text("md5sum") != "" && it.status == store.Updated && a.Path != "" {
			after["written"] = "yes"
		}
	}
	if a.Status == store.Updated {
		a.Diff = text.unified(a.Path)
	}
	if a.Path != "" && group[0].diffIsWhole() {
		text.describe(before, after)
	}
	a.Before, a.After = properties(before), properties(after)
}

func properties(values map[string]string) []store.Property {
	var all []store.Property
	for name, value := range values {
		if value != "" {
			all = append(all, store.Property{Name: name, Value: jsontext.Quote(value)})
		}
	}
	return all
}

// content is a file's text before the first item of a loop, and after the last.
type content struct {
	known, existed bool
	before, after  string
	// prepared is a diff that the module made itself.
	prepared string
}

func (c *content) add(d fields) {
	c.prepared += d.text("prepared")
	before, after := d.text("before"), d.text("after")
	// Without --diff both are empty. Of a binary or large file, a side is left out.
	if before == "" && after == "" || !d["before"].Exists() || !d["after"].Exists() {
		return
	}
	if !c.known {
		c.known, c.existed, c.before = true, before != "" || d["before_header"].Exists() && d.text("before_header") != noFile, before
	}
	c.after = after
}

func (c *content) unified(path string) string {
	if !c.known {
		return c.prepared
	}
	return udiff.Unified(cmp.Or(path, "before"), cmp.Or(path, "after"), c.before, c.after)
}

// describe adds the checksums of both sides, unless the texts are not the file's
// own bytes: Ansible replaces what it cannot decode, and what it knows to be secret.
func (c *content) describe(before, after map[string]string) {
	exact := func(text string) bool {
		return !strings.Contains(text, "\ufffd") && !strings.Contains(text, "********")
	}
	if !c.known || !exact(c.after) || cmp.Or(after["left_sha1"], checksum(c.after)) != checksum(c.after) {
		return
	}
	after["left_sha1"] = checksum(c.after)
	if !c.existed {
		before["state"] = "absent"
	} else if exact(c.before) {
		before["sha1"] = checksum(c.before)
	}
}

// checksum is the one that Ansible reports for a file.
func checksum(text string) string {
	sum := sha1.Sum([]byte(text))
	return hex.EncodeToString(sum[:])
}
