package report

import (
	"fmt"
	"strings"
	"time"

	"runlog/query"
)

type htmlResource struct {
	Name, Node     string
	Count, Earlier int
	Changes        []htmlChange
}

type htmlChange struct {
	Anchor, Time, Resource, Verb string
	Run                          htmlLink
	Open                         bool
	Best                         htmlCause
	Causes                       []htmlCause // after the best
	Facts                        []htmlFact
	Trail                        []htmlReason
	Edits                        []htmlEdit
	Diff                         []htmlLines
	// Cut counts the lines of the diff that there was no room for.
	Cut int
}

type htmlCause struct {
	Of, Claim, Certainty, Evidence string
	Depth                          int
}

// htmlEdit is the edit of a cookbook's file.
type htmlEdit struct {
	File string
	Diff []htmlLines
}

type htmlFact struct{ Label, Text string }

type htmlReason struct{ Time, Source, Text string }

// htmlLines are neighbouring lines of a diff that are of one Kind.
type htmlLines struct{ Kind, Text string }

func (p *htmlPage) resource(r query.ChangedResource) htmlResource {
	changes := fitList(p.room, query.List[query.Change]{Items: r.Changes}).Items
	out := htmlResource{Name: p.room.clip(r.Name), Node: p.nodeName(r.Node, ""), Count: r.Count, Earlier: r.Count - len(changes)}
	for i, c := range changes {
		change := p.change(c)
		change.Open = i == 0 && c.Path != nil
		out.Changes = append(out.Changes, change)
		if run := orZero(c.RunID); i == 0 || run != orZero(changes[i-1].RunID) {
			p.changes[run] = append(p.changes[run], htmlLink{out.Name, change.Anchor})
		}
	}
	return out
}

func (p *htmlPage) change(c query.Change) htmlChange {
	out := htmlChange{Anchor: anchorFor("change", orZero(c.RunID), c.Resource, orZero(c.Path)), Time: local(c.Time, toMinute),
		Resource: p.room.clip(c.Resource), Verb: verb(orZero(c.Action)), Run: p.runLink(orZero(c.RunID)), Facts: p.facts(c)}
	if len(c.Causes) > 0 {
		out.Best = p.cause(c.Causes[0])
	}
	// Masking can give two resources one name.
	if p.anchors[out.Anchor]++; p.anchors[out.Anchor] > 1 {
		out.Anchor += fmt.Sprint("-", p.anchors[out.Anchor])
	}
	for _, cause := range c.Causes[min(len(c.Causes), 1):] {
		out.Causes = append(out.Causes, p.cause(cause))
	}
	for i, r := range c.Trail {
		reason := htmlReason{Source: p.room.clip(strings.TrimPrefix(r.Source, "runlog:")), Text: p.room.clip(r.Text)}
		if r.Nanos != 0 && (i == 0 || r.Nanos/1e9 != c.Trail[i-1].Nanos/1e9) {
			reason.Time = local(new(time.Unix(0, r.Nanos)), time.DateTime)
		}
		out.Trail = append(out.Trail, reason)
	}
	for _, cause := range sourceEdits(c.Causes) {
		lines, _ := diffLines(cause.Diff, p.room)
		out.Edits = append(out.Edits, htmlEdit{p.room.clip(originFile(cause)), lines})
	}
	p.longestDiff = max(p.longestDiff, len(orZero(c.Diff)))
	out.Diff, out.Cut = diffLines(orZero(c.Diff), p.room)
	return out
}

func (p *htmlPage) cause(c query.Cause) htmlCause {
	out := htmlCause{Claim: p.room.clip(located(c)), Certainty: c.Certainty, Evidence: p.room.clip(c.Evidence)}
	if c.Of != "" {
		out.Of, out.Depth = p.room.clip(c.Of), min(max(c.Depth, 1), 3)
	}
	return out
}

func (p *htmlPage) facts(c query.Change) (facts []htmlFact) {
	add := func(label, text string) {
		if text != "" {
			facts = append(facts, htmlFact{label, p.room.clip(text)})
		}
	}
	for _, line := range whereabouts(bestCause(c)) {
		add(capitalised(line.label), line.text)
	}
	for _, pc := range c.Changes {
		limit := 200
		if pc.Property == "checksum" {
			if c.Diff != nil { // which says the same, better
				continue
			}
			limit = 13
		}
		add("Changed", fmt.Sprintf("%s: %s → %s", pc.Property, cutEnd(value(pc.Before), limit), cutEnd(value(pc.After), limit)))
	}
	add("Source", join(", ", around("cookbook ", c.Cookbook, around(" ", c.CookbookVersion, "")), declaredAt(c)))
	if !strings.Contains(c.Resource, c.Command) {
		add("Command", excerpt(c.Command))
	}
	for _, sentence := range c.Context {
		add("Context", sentence)
	}
	for i := len(facts) - 1; i > 0; i-- {
		if facts[i].Label == facts[i-1].Label {
			facts[i].Label = ""
		}
	}
	return facts
}

func capitalised(label string) string {
	return strings.ToUpper(label[:min(len(label), 1)]) + label[min(len(label), 1):]
}

// diffLines starts at the first hunk, because the header only names temporary files.
func diffLines(diff string, room htmlRoom) (groups []htmlLines, cut int) {
	if i := strings.Index(diff, "\n@@"); i >= 0 && !strings.HasPrefix(diff, "@@") {
		diff = diff[i+1:]
	}
	shown := room.clip(diff)
	if shown != diff {
		cut = max(strings.Count(strings.TrimSuffix(diff, "\n"), "\n")-strings.Count(shown, "\n"), 1)
	}
	kinds := map[style]string{cyan: "hunk", green: "add", red: "del", normal: "same"}
	start, end := 0, 0
	for line := range strings.Lines(shown) {
		if kind := kinds[diffStyle(line)]; len(groups) == 0 || groups[len(groups)-1].Kind != kind {
			groups, start = append(groups, htmlLines{Kind: kind}), end
		}
		end += len(line)
		groups[len(groups)-1].Text = shown[start:end]
	}
	return groups, cut
}
