package past

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"runlog/internal/shell"
	"runlog/store"
)

// Bearing is how an edit bears on some lines of its file.
type Bearing int

// The bearings, from the weakest.
const (
	Apart  Bearing = iota // it changed only comments, or other resources, writes or methods
	Beyond                // it changed other code, after those lines
	Near                  // it changed other code, which they may use
	Upon                  // it changed their own statements
)

// Lines are some lines of a file, in the earlier run and in the later one.
type Lines struct{ Then, Now []int }

// Hunk is one run of changed lines in a cookbook's file.
type Hunk struct {
	Bearing Bearing
	// Place is its line in the file as it is now, where that is known.
	Place store.Place
	// Old and New are its text, and Diff the part of the file's diff that has it.
	// They are "" where the drop-in kept the text back, and Withheld says why.
	Old, New, Diff, Withheld string
}

// Hunks returns how a changed file was edited, and how each hunk bears on some of
// its lines. known is false when the edit is not on record.
func (d *Delta) Hunks(file string, lines Lines) (hunks []Hunk, known bool) {
	in, found := Find(d.Files, file)
	if !found || in.Before == nil || in.After == nil {
		return nil, false
	}
	edits, cached := d.edits[file]
	if !cached {
		edits = d.After.Past.R.Edits(file, in.Before.Value, in.After.Value)
		d.edits[file] = edits
	}
	for n, e := range edits {
		if len(e.Hunks) == 0 {
			return nil, false
		}
		// Several runs may lie between, each with an edit of its own.
		then, now := lines.Then, lines.Now
		for _, earlier := range edits[:n] {
			then = moved(then, earlier, false)
		}
		for _, later := range slices.Backward(edits[n+1:]) {
			now = moved(now, later, true)
		}
		old, current := diffLines(e.Diff)
		for _, h := range e.Hunks {
			hunk := Hunk{Place: store.Place{File: file, Line: firstCode(h.New)}, Old: old.text(h.Old), New: current.text(h.New), Withheld: e.Withheld}
			if hunk.Diff = current.section(h.New); hunk.Diff == "" {
				hunk.Diff = old.section(h.Old)
			}
			for _, later := range edits[n+1:] {
				hunk.Place.Line = moved([]int{hunk.Place.Line}, later, false)[0]
			}
			if !h.Inert {
				hunk.Bearing = max(bearing(file, h.Old, then), bearing(file, h.New, now))
			}
			hunks = append(hunks, hunk)
		}
	}
	return hunks, len(edits) > 0
}

// firstCode returns the first line of a span that is not a comment between statements.
func firstCode(span store.Lines) int {
	first := span.Line + span.Count
	for _, s := range span.Statements {
		holdsAnother := slices.ContainsFunc(span.Statements, func(o store.Statement) bool { return o != s && s.First <= o.First && o.Last <= s.Last })
		if s.First >= span.Line || !holdsAnother {
			first = min(first, max(s.First, span.Line))
		}
	}
	if first == span.Line+span.Count {
		return span.Line
	}
	return first
}

// moved returns where lines are after an edit, or were before it. One that the edit
// changed is at the start of its hunk.
func moved(lines []int, e *store.Edit, back bool) []int {
	lines = slices.Clone(lines)
	for i, line := range lines {
		for _, h := range e.Hunks {
			from, to := h.Old, h.New
			if back {
				from, to = to, from
			}
			if line >= from.Line+from.Count {
				lines[i] = line - from.Line - from.Count + to.Line + to.Count
			} else if line >= from.Line {
				lines[i] = to.Line
			}
		}
	}
	return lines
}

func bearing(file string, span store.Lines, lines []int) Bearing {
	if span.Count == 0 {
		return Apart
	} else if !span.Outlined {
		return Near
	}
	holds := func(s store.Statement) bool {
		return slices.ContainsFunc(lines, func(line int) bool { return s.First <= line && line <= s.Last })
	}
	// What these statements do is on record, so an edit of another's does not reach the lines.
	recorded := func(s store.Statement) bool {
		return s.Kind == store.ResourceStatement || s.Kind == store.EditStatement || s.Kind == store.WriteStatement ||
			s.Kind == store.MethodStatement && strings.Contains(file, "/libraries/")
	}
	inside := func(s, outer store.Statement) bool { return outer.First <= s.First && s.Last <= outer.Last }
	b := Apart
	for _, s := range span.Statements {
		headChanged := span.Line <= s.First && s.First < span.Line+span.Count
		encloses := slices.ContainsFunc(span.Statements, func(o store.Statement) bool { return o != s && inside(o, s) })
		foreign := slices.ContainsFunc(span.Statements, func(o store.Statement) bool { return recorded(o) && inside(s, o) })
		switch {
		case holds(s) && (recorded(s) || !foreign && (headChanged || !encloses)):
			return Upon
		case foreign || encloses && !headChanged:
		case len(lines) > 0 && s.First > slices.Max(lines) && s.Kind != store.MethodStatement:
			b = max(b, Beyond)
		default:
			b = Near
		}
	}
	return b
}

// side is the lines of one version that a diff shows, by their number.
type side map[int]sideLine

type sideLine struct{ text, section string }

func diffLines(diff string) (old, current side) {
	old, current = make(side, strings.Count(diff, "\n")), make(side, strings.Count(diff, "\n"))
	for _, section := range strings.Split("\n"+diff, "\n@@ ")[1:] {
		section = "@@ " + strings.TrimSuffix(section, "\n") + "\n"
		head, body, _ := strings.Cut(section, "\n")
		var a, b int
		_, plus, _ := strings.Cut(head, " +")
		_, _ = fmt.Sscanf(head+" ", "@@ -%d", &a) // a header that cannot be read numbers from 0, and matches no hunk
		_, _ = fmt.Sscanf(plus, "%d", &b)
		for line := range strings.Lines(body) {
			if line[0] == ' ' || line[0] == '-' {
				old[a], a = sideLine{line[1:], section}, a+1
			}
			if line[0] == ' ' || line[0] == '+' {
				current[b], b = sideLine{line[1:], section}, b+1
			}
		}
	}
	return old, current
}

func (s side) text(span store.Lines) string {
	var text strings.Builder
	for n := span.Line; n < span.Line+min(span.Count, len(s)); n++ {
		text.WriteString(s[n].text)
	}
	return text.String()
}

func (s side) section(span store.Lines) string {
	if span.Count == 0 {
		return ""
	}
	return s[span.Line].section
}

// GitLog returns the command that lists the commits behind a change at an origin,
// and "" unless the two runs had other commits of one checkout.
func (d *Delta) GitLog(origin string) string {
	kind, name, _ := strings.Cut(strings.TrimSuffix(origin, "]"), "[")
	holding, file := kind+"s", name+".*"
	switch cookbook, rest, _ := strings.Cut(FileOf(origin), "/"); {
	case name == "":
		if _, edited := Find(d.Files, FileOf(origin)); !edited {
			return ""
		}
		holding, file = "cookbook["+cookbook+"]", rest
	case kind == "json":
		holding, file = kind, ""
	}
	before, after := d.Before.Origins(HookWrites), d.After.Origins(HookWrites)
	if before == nil || after == nil || origin == "" {
		return ""
	}
	old, _ := before.Checkout(holding)
	current, below := after.Checkout(holding)
	if old == nil || current == nil || old.Commit == current.Commit {
		return ""
	}
	return fmt.Sprintf("git -C %s log %.12s..%.12s -- %s", shell.Word(current.Dir), old.Commit, current.Commit, shell.Word(path.Join(below, file)))
}
