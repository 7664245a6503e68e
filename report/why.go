package report

import (
	"fmt"
	"strings"

	"runlog/query"
)

// Why writes one change and its causes.
func (p *Printer) Why(change query.Change) error { return render(p, change, whyText, causeRecords) }

func whyText(p *page, c query.Change) {
	p.headline(c)
	p.gap()
	p.causes(c.Causes)
	if path := orZero(c.Path); !strings.Contains(c.Resource, path) {
		p.field("path", path)
	}
	p.field("via", join(", ", strings.Join(c.Via, " > "), around("cookbook ", c.Cookbook, around(" ", c.CookbookVersion, ""))))
	p.field("at", c.SourceLine)
	if !strings.Contains(c.Resource, c.Command) {
		p.field("command", excerpt(c.Command))
	}
	p.properties(c.Changes, orZero(c.Diff) != "")
	p.trail(c.Trail)
	label := "context"
	for _, sentence := range c.Context {
		p.field(label, sentence)
		label = ""
	}
	if diff := orZero(c.Diff); diff != "" {
		p.gap()
		p.diff(diff)
	}
}

// headline breaks after the resource's name, so that the time stays whole.
func (p *page) headline(c query.Change) {
	rest := "has not changed in any run on record"
	if c.RunID != nil {
		rest = fmt.Sprintf("%s %s, in run %s", verb(orZero(c.Action)), local(c.Time, toMinuteZone), shortID(*c.RunID))
	}
	resource, rest := visible(c.Resource), visible(rest)
	if p.width <= 0 || width(resource)+1+width(rest) <= p.width {
		p.emit(p.paint(resource, bold) + " " + rest)
		return
	}
	p.paragraph(c.Resource, bold)
	p.paragraph(rest, normal)
}

func verb(action string) string {
	switch action {
	case "run":
		return "ran"
	case "restart", "reload", "start":
		return action + "ed"
	case "stop":
		return "stopped"
	case "delete", "remove":
		return "was " + action + "d"
	}
	return "changed"
}

// causes writes the causes, best first. One that explains a notifier or a child
// is indented below the cause that names it.
func (p *page) causes(causes []query.Cause) {
	for i, c := range causes {
		f := field{text: claim(c), aside: around("(", join(": ", c.Certainty, c.Evidence), ")"), asideStyle: certaintyStyle(c.Certainty)}
		if c.Kind == "unknown" { // it claims nothing, so it has nothing to be sure of
			f.aside = around("(", c.Evidence, ")")
		}
		switch {
		case c.Of != "":
			f.indent = 2 * min(max(c.Depth, 1), 8)
			f.text = p.link(c, causes[:i], f.indent)
		case i == 0:
			f.label = "because"
		case c.Certainty == "possible":
			f.label = "perhaps"
		default:
			f.label = "and"
		}
		p.write(f)
	}
}

// link words a cause that explains a notifier or a child. Where it takes two
// lines, each starts with its "because".
func (p *page) link(c query.Cause, earlier []query.Cause, indent int) string {
	if n := len(earlier); n > 0 && earlier[n-1].Of == c.Of && earlier[n-1].Depth == c.Depth {
		if c.Certainty == "possible" {
			return "or perhaps because " + claim(c)
		}
		return "and because " + claim(c)
	}
	effect, reason := visible("because "+c.Of+around(" at ", c.OfLine, "")+" changed,"), "because "+claim(c)
	if room := p.room(labelWidth + indent); room > 0 && width(effect)+1+width(reason) > room {
		return effect + "\n" + reason
	}
	return effect + " " + reason
}

// claim is a cause's summary with what only the reader's time zone can complete.
func claim(c query.Cause) string {
	lead := "; edited "
	if strings.HasSuffix(c.Summary, "edited outside Chef") {
		lead = " on "
	}
	return visible(c.Summary) + around(lead, local(c.Edited, toMinuteZone), "")
}

func certaintyStyle(certainty string) style {
	switch certainty {
	case "certain":
		return green
	case "likely":
		return cyan
	}
	return yellow
}

func (p *page) properties(changes []query.PropertyChange, hasDiff bool) {
	label := "changed"
	for _, c := range changes {
		limit := 200
		if c.Property == "checksum" {
			if hasDiff { // which says the same, better
				continue
			}
			limit = 13
		}
		show := func(raw []byte) string { return cutEnd(visible(value(raw)), limit) }
		p.field(label, fmt.Sprintf("%s: %s -> %s", c.Property, show(c.Before), show(c.After)))
		label = ""
	}
}

// causeRecords gives a record for each cause.
func causeRecords(c query.Change) [][]string {
	records := [][]string{changeHeader()}
	for _, cause := range c.Causes {
		records = append(records, changeRecord(c, cause))
	}
	if len(c.Causes) == 0 {
		records = append(records, changeRecord(c, query.Cause{}))
	}
	return records
}

func changeHeader() []string {
	return []string{"resource", "path", "node", "run_id", "time", "action", "kind", "certainty", "summary", "evidence",
		"of", "changes", "diff"}
}

func changeRecord(c query.Change, cause query.Cause) []string {
	changes := make([]string, len(c.Changes))
	for i, pc := range c.Changes {
		changes[i] = fmt.Sprintf("%s: %s -> %s", pc.Property, value(pc.Before), value(pc.After))
	}
	return []string{c.Resource, orZero(c.Path), c.Node, orZero(c.RunID), stamp(c.Time), orZero(c.Action), cause.Kind,
		cause.Certainty, cause.Summary, cause.Evidence, cause.Of, strings.Join(changes, "; "), orZero(c.Diff)}
}
