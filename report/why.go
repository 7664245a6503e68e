package report

import (
	"fmt"
	"strings"

	"runlog/query"
)

// Why writes one change and its causes.
func (p *Printer) Why(change query.Change) error { return render(p, change, whyText, causeRecords) }

func whyText(p *page, c query.Change) {
	if f := c.Failure; f != nil && f.RunID != orZero(c.RunID) {
		p.title(c.Resource, fmt.Sprintf("failed %s, in run %s", local(&f.Time, toMinuteZone), shortID(f.RunID)))
		p.gap()
		p.write(field{label: "error", text: firstLine(f.Error), style: red})
		p.failureCauses(f)
		p.gap()
	}
	p.headline(c)
	p.gap()
	p.causes(c.Causes)
	if path := orZero(c.Path); !strings.Contains(c.Resource, path) {
		p.field("path", path)
	}
	p.field("via", join(", ", strings.Join(c.Via, " > "), around("cookbook ", c.Cookbook, around(" ", c.CookbookVersion, ""))))
	p.field("at", declaredAt(c))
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
	p.diffs(c.Causes, orZero(c.Diff))
}

// declaredAt leads with the line in a recipe, which is the one that its user wrote.
func declaredAt(c query.Change) string { return join(" > ", c.OuterSourceLine, c.SourceLine) }

func (p *page) headline(c query.Change) {
	rest := "has not changed in any run on record"
	if c.RunID != nil {
		rest = fmt.Sprintf("%s %s, in run %s", verb(orZero(c.Action)), local(c.Time, toMinuteZone), shortID(*c.RunID))
	}
	p.title(c.Resource, rest)
}

// title breaks after the resource's name, so that the time stays whole.
func (p *page) title(name, rest string) {
	resource, rest := visible(name), visible(rest)
	if p.width <= 0 || width(resource)+1+width(rest) <= p.width {
		p.emit(p.paint(resource, bold) + " " + rest)
		return
	}
	p.paragraph(name, bold)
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
		case c.Kind == "unknown":
			f.label = "unknown"
		case c.Certainty == "possible":
			f.label = "perhaps"
		case i == 0 || causes[i-1].Certainty == "possible" && causes[0].Certainty == "possible":
			f.label = "because"
		default:
			f.label = "and"
		}
		p.write(f)
		p.origin(c, f.indent)
	}
}

// link words a cause that explains a notifier or a child. Where it takes two
// lines, each starts with its "because". A mere guess never does.
func (p *page) link(c query.Cause, earlier []query.Cause, indent int) string {
	because := "because "
	if c.Kind == "unknown" {
		because = "and "
	} else if c.Certainty == "possible" {
		because = "perhaps as "
	}
	if n := len(earlier); n > 0 && earlier[n-1].Of == c.Of && earlier[n-1].Depth == c.Depth {
		return "and " + strings.TrimPrefix(because, "and ") + claim(c)
	}
	effect, reason := visible(c.Of+around(" at ", c.OfLine, "")+" "+whatItDid(c)+","), because+claim(c)
	if c.Certainty != "possible" {
		effect = "because " + effect
	}
	if room := p.room(labelWidth + indent); room > 0 && width(effect)+1+width(reason) > room {
		return effect + "\n" + reason
	}
	return effect + " " + reason
}

// whatItDid is the verb for a notifier or a child. One that was notified in turn
// need not have changed anything.
func whatItDid(c query.Cause) string {
	if c.Kind == "notified" {
		return "ran"
	}
	return "changed"
}

// failureCauses writes what changed since the last success. None of it is proven
// to be why, so none reads as "because".
func (p *page) failureCauses(f *query.Failure) {
	since := "run " + shortID(f.ComparedWith)
	if len(f.Causes) == 0 {
		p.field("after", "no change on record since "+since+", which succeeded; look at what lies outside Chef")
		return
	}
	label := "after"
	for _, c := range f.Causes {
		aside := ""
		if c.Evidence != "" {
			aside = "(" + c.Certainty + ": " + c.Evidence + ")"
		}
		p.write(field{label: label, text: located(c), aside: aside, asideStyle: certaintyStyle(c.Certainty)})
		label = ""
	}
	p.field("since", since+", the last that succeeded")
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
		"of", "changes", "diff", "origin"}
}

func changeRecord(c query.Change, cause query.Cause) []string {
	changes := make([]string, len(c.Changes))
	for i, pc := range c.Changes {
		changes[i] = fmt.Sprintf("%s: %s -> %s", pc.Property, value(pc.Before), value(pc.After))
	}
	return []string{c.Resource, orZero(c.Path), c.Node, orZero(c.RunID), stamp(c.Time), orZero(c.Action), cause.Kind,
		cause.Certainty, cause.Summary, cause.Evidence, cause.Of, strings.Join(changes, "; "), orZero(c.Diff), cause.Origin}
}
