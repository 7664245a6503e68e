package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"runlog/query"
)

// Diff writes what differs between two runs. A table shows at most facts of the
// facts, unless that is 0.
func (p *Printer) Diff(d query.Diff, facts int) error {
	return render(p, d, func(pg *page, d query.Diff) { diffText(pg, d, facts) }, diffRecords)
}

func diffText(p *page, d query.Diff, facts int) {
	runs := []query.Run{d.Before, d.After}
	id := shortIDs(runs, func(r query.Run) string { return r.ID })
	for i, label := range []string{"before", "after"} {
		r := runs[i]
		p.field(label, fmt.Sprintf("run %s on %s, %s, %s", id(r), r.Node, local(&r.Start, toMinuteZone), r.Status))
	}
	if c := d.Policy; c != nil {
		p.field("policy", policyName(c.Before, revision)+" -> "+policyName(c.After, revision))
		for _, in := range c.Includes {
			p.write(field{text: fmt.Sprintf("include %s: %s -> %s", in.Name, revision(orNone(in.Before)), revision(orNone(in.After))), indent: 2})
		}
	}
	p.context(d.Context)
	if len(diffRecords(d)) == 1 && d.After.Tool != "ganeti" && d.Before.Tool != "ganeti" {
		p.gap()
		p.paragraph("Nothing differs.", normal)
	}
	sides := func(title string) []column {
		return []column{{title: title, fit: name}, {title: "BEFORE", fit: prose}, {title: "AFTER", fit: prose}}
	}
	values := func(c query.AttributeChange) []cell {
		return []cell{{text: c.Attribute}, {apart(c.Before, c.After), red}, {apart(c.After, c.Before), green}}
	}
	items := func(title string, changes []query.ItemChange) {
		section(p, changes, []column{{title: title, fit: name}, {title: "CHANGE"}, {title: "VIA", fit: prose}},
			func(c query.ItemChange) []cell { return []cell{{text: c.Item}, {text: c.Change}, {text: c.Via}} })
	}
	items("RUN LIST", d.RunList)
	section(p, d.Cookbooks, sides("COOKBOOK"), func(c query.CookbookChange) []cell {
		after := orNone(c.After)
		if after == orNone(c.Before) {
			after += ", edited"
		}
		return []cell{{text: c.Cookbook}, {orNone(c.Before), red}, {after, green}}
	})
	items("COOKBOOK FILE", d.CookbookFiles)
	items("DATA BAG ITEM", d.DataBags)
	placed := slices.ContainsFunc(d.Attributes, func(c query.AttributeChange) bool { return c.Origin != "" })
	section(p, d.Attributes, append(sides("ATTRIBUTE"), column{title: "SET IN", fit: name, hidden: !placed}),
		func(c query.AttributeChange) []cell { return append(values(c), cell{text: c.Origin}) })
	section(p, d.Resources, []column{{title: "RESOURCE", fit: name}, {title: "CHANGE"}, {title: "HOW", fit: prose}}, func(r query.ResourceChange) []cell {
		return []cell{{text: r.Resource}, {text: r.Change}, {resourceNews(r), statusStyle(orZero(r.After))}}
	})
	shown := d.Facts[:min(len(d.Facts), cmp.Or(facts, len(d.Facts)))]
	section(p, shown, sides("FACT"), values)
	if len(shown) < len(d.Facts) {
		p.footer(fmt.Sprintf("Only the first %d of %d facts are shown; --all shows all.", len(shown), len(d.Facts)))
	}
}

// apart writes a value. Of a long array or hash it writes only what the other one
// lacks, as the cell would end before the difference.
func apart(raw, other []byte) string {
	const long = 60
	own, others := gjson.ParseBytes(raw), gjson.ParseBytes(other)
	if own.Type != gjson.JSON || others.Type != gjson.JSON || own.IsArray() != others.IsArray() || max(len(raw), len(other)) <= long {
		return setting(raw)
	}
	shared := map[string]bool{}
	for key, member := range others.ForEach {
		shared[key.Raw+member.Raw] = true
	}
	var parts []string
	both := 0
	for key, member := range own.ForEach {
		if shared[key.Raw+member.Raw] {
			both++
		} else {
			parts = append(parts, around("", key.Raw, ":")+member.Raw)
		}
	}
	if both > 0 {
		parts = append(parts, fmt.Sprintf("%d in both", both))
	}
	if own.IsArray() {
		return "[" + strings.Join(parts, ", ") + "]"
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

func orNone(s *string) string { return cmp.Or(orZero(s), "(none)") }

func policyName(p *query.PolicyRevision, shorten func(string) string) string {
	if p == nil {
		return "(none)"
	}
	return join(" ", p.Name, shorten(p.Revision), around("(", p.Group, ")"))
}

// resourceNews says how a resource differs, or else how it fared.
func resourceNews(r query.ResourceChange) string {
	var parts []string
	for _, c := range r.Changes {
		switch {
		case c.Property == "checksum":
			parts = append(parts, "content")
		case len(c.Before)+len(c.After) > 60:
			parts = append(parts, c.Property)
		default:
			parts = append(parts, c.Property+" "+transition(c.Before, c.After))
		}
	}
	switch before, after := orZero(r.Before), orZero(r.After); {
	case len(parts) > 0:
		return strings.Join(parts, ", ")
	case r.Change != "changed":
		return after
	case before == "":
		return "not notified -> " + after
	case before == after:
		return after + " again"
	default:
		return before + " -> " + after
	}
}

func diffRecords(d query.Diff) [][]string {
	records := [][]string{{"kind", "name", "change", "before", "after", "detail"}}
	sides := func(kind, name string, before, after *string) {
		change := "changed"
		if before == nil {
			change = "added"
		} else if after == nil {
			change = "removed"
		}
		records = append(records, []string{kind, name, change, orZero(before), orZero(after), ""})
	}
	items := func(kind string, changes []query.ItemChange) {
		for _, c := range changes {
			records = append(records, []string{kind, c.Item, c.Change, "", "", c.Via})
		}
	}
	values := func(kind string, changes []query.AttributeChange) {
		for _, c := range changes {
			records = append(records, []string{kind, c.Attribute, c.Change, value(c.Before), value(c.After), c.Origin})
		}
	}
	if c := d.Policy; c != nil {
		whole := func(revision string) string { return revision }
		sides("policy", cmp.Or(c.After, c.Before).Name, new(policyName(c.Before, whole)), new(policyName(c.After, whole)))
		for _, in := range c.Includes {
			sides("include", in.Name, in.Before, in.After)
		}
	}
	items("run-list", d.RunList)
	for _, c := range d.Cookbooks {
		sides("cookbook", c.Cookbook, c.Before, c.After)
	}
	items("cookbook-file", d.CookbookFiles)
	items("data-bag", d.DataBags)
	values("attribute", d.Attributes)
	for _, r := range d.Resources {
		records = append(records, []string{"resource", r.Resource, r.Change, orZero(r.Before), orZero(r.After), transitions(r.Changes)})
	}
	values("fact", d.Facts)
	return records
}
