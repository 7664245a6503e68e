package report

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"runlog/query"
)

// htmlPage is an overview in the words and the order of html/page.html.
type htmlPage struct {
	Title, Span, Made, Release string
	Revealed                   bool
	Runs, FailedRuns           int
	Plots                      query.List[htmlPlot]
	Timeline                   query.List[htmlRun]
	Files, Others              query.List[htmlResource]
	Failures                   query.List[htmlFailure]
	Drift                      query.List[htmlDrift]
	Noisy                      query.List[htmlNoisy]

	room        htmlRoom
	longestDiff int
	// several says that there is more than one node or tool, so that items must name theirs.
	several bool
	// listed holds the ids of the runs that the timeline names, and changes the
	// links to each run's changes.
	listed  map[string]bool
	changes map[string][]htmlLink
	anchors map[string]int
}

// htmlLink leads to an Anchor on the page. Without one it is only text.
type htmlLink struct{ Text, Anchor string }

type htmlRun struct {
	Anchor, ID, FullID, Node, Start, Status, Updated, Took string
	// Folded is set for several runs in one row.
	Folded  bool
	Remarks []string
	Changes []htmlLink
}

type htmlFailure struct {
	Run                     htmlLink
	Node, Gist, When, Class string
	Message, Source         string
	Sections                []query.ErrorSection
}

type htmlDrift struct {
	Run                          htmlLink
	Node, Seen, Path, What, Undo string
	Doubt                        string
	Corrected                    bool
}

type htmlNoisy struct{ Node, Resource, Changed, Why string }

func newHTMLPage(o query.Overview, room htmlRoom) *htmlPage {
	p := &htmlPage{room: room, several: len(o.Nodes) > 1, listed: map[string]bool{}, changes: map[string][]htmlLink{}, anchors: map[string]int{}}
	for _, g := range fitList(room, o.Timeline).Items {
		p.listed[g.ID] = true
	}
	p.summarize(o)
	p.Files, p.Others = laidOut(p, o.Files, p.resource), laidOut(p, o.Others, p.resource)
	p.Timeline, p.Failures = laidOut(p, o.Timeline, p.run), laidOut(p, o.Failures, p.failure)
	p.Drift, p.Noisy = laidOut(p, o.Drift, p.drift), laidOut(p, o.Noisy.List, p.noisy)
	return p
}

// laidOut converts as much of a list as there is room for.
func laidOut[T, H any](p *htmlPage, list query.List[T], convert func(T) H) (out query.List[H]) {
	list = fitList(p.room, list)
	for _, item := range list.Items {
		out.Items = append(out.Items, convert(item))
	}
	out.More = list.More
	return out
}

func (p *htmlPage) summarize(o query.Overview) {
	var names []string
	var starts []time.Time
	for _, n := range o.Nodes {
		names, starts = append(names, n.Node), append(starts, n.Runs[0].Start, n.Runs[len(n.Runs)-1].Start)
		p.Runs += len(n.Runs)
		p.FailedRuns += failedRuns(n.Runs)
	}
	if len(names) == 0 {
		p.Title, p.Span = "No runs", "No run is on record"+around(" since ", local(&o.Since, toMinuteZone), "")
		return
	}
	if names = slices.Compact(names); len(names) == 1 {
		p.Title = p.room.clip(names[0])
	} else {
		p.Title = tally(len(names), "node")
	}
	from, to := slices.MinFunc(starts, time.Time.Compare), slices.MaxFunc(starts, time.Time.Compare)
	p.Span = "Runs from " + local(&from, toMinute) + " to " + local(&to, toMinuteZone)
	p.Plots = laidOut(p, plotted(o.Nodes), p.plot)
}

// nodeName is "" on a page about one node and tool.
func (p *htmlPage) nodeName(node, tool string) string {
	if !p.several {
		return ""
	}
	if tool == "chef" || tool == node {
		tool = ""
	}
	return p.room.clip(node) + around(" (", tool, ")")
}

// anchorFor is made of digits alone, so that no data gets into an attribute, and
// is the same in every report, so that a link outlives the file.
func anchorFor(kind string, parts ...string) string {
	return fmt.Sprintf("%s-%.6x", kind, sha256.Sum256([]byte(strings.Join(parts, "\x00"))))
}

func (p *htmlPage) runLink(id string) htmlLink {
	if !p.listed[id] {
		return htmlLink{Text: shortID(id)}
	}
	return htmlLink{shortID(id), anchorFor("run", id)}
}

func (p *htmlPage) run(g query.RunGroup) htmlRun {
	out := htmlRun{Anchor: anchorFor("run", g.ID), ID: shortID(g.ID), FullID: g.ID, Node: p.nodeName(g.Node, g.Tool),
		Start: local(&g.Start, toMinute), Status: cmp.Or(endingWord(g.Run), g.Status), Changes: p.changes[g.ID]}
	remark := p.room.clip(runRemark(g.Run))
	if remark == out.Status {
		remark = ""
	}
	if g.Count > 1 {
		out.Folded, out.ID = true, tally(g.Count, "run")
		if g.Status == "success" && !g.DryRun {
			remark = ""
		}
		what := "no change"
		if g.Unlisted > 0 {
			what = tally(g.Unlisted, "change") + " not listed"
		}
		out.Remarks = []string{join("; ", remark, what+", back to "+local(&g.First, toMinute))}
		return out
	}
	if out.Took = took(g.Run); g.Total > 0 {
		out.Updated = fmt.Sprintf("%d/%d", g.Updated, g.Total)
	}
	if g.Unlisted > 0 {
		remark = join("; ", remark, tally(g.Unlisted, "change")+" not listed")
	}
	if remark != "" {
		out.Remarks = []string{remark}
	}
	for _, r := range g.Trail {
		if !strings.HasPrefix(r.Source, "runlog:") {
			out.Remarks = append(out.Remarks, p.room.clip(join(": ", r.Source, r.Text)))
		}
	}
	return out
}

func endingWord(r query.Run) string {
	if r.Ending == "killed" {
		return r.Ending
	}
	return ""
}

func (p *htmlPage) failure(g query.RunGroup) htmlFailure {
	out := htmlFailure{Run: p.runLink(g.ID), Node: p.nodeName(g.Node, g.Tool), When: local(&g.Start, toMinute), Gist: "Failed, with no reason on record"}
	if g.Count > 1 {
		out.When = fmt.Sprintf("%s from %s to %s", tally(g.Count, "run"), local(&g.First, toMinute), out.When)
	}
	if g.Status == "unfinished" {
		out.Gist = "Killed: it never reported an end, so what it changed is not on record"
	}
	if e := g.Error; e != nil {
		out.Gist, out.Class, out.Source = cmp.Or(cutEnd(errorGist(g.Run), 200), out.Gist), p.room.clip(e.Class), p.room.clip(e.Source)
		out.Message = p.room.clip(excerpt(e.Message))
		for _, s := range usefulSections(e) {
			heading, text := strings.TrimRight(s.Heading, ": \n"), excerpt(s.Text)
			if heading == "Resource Declaration" {
				place, code := declaration(s.Text)
				out.Source, text = cmp.Or(out.Source, p.room.clip(place)), code
			}
			if !strings.Contains(excerpt(e.Message), text) {
				out.Sections = append(out.Sections, query.ErrorSection{Heading: p.room.clip(heading), Text: p.room.clip(text)})
			}
		}
	}
	return out
}

func (p *htmlPage) drift(d query.Drift) htmlDrift {
	return htmlDrift{Run: p.runLink(orZero(d.RunID)), Node: p.nodeName(d.Node, ""), Seen: local(d.Time, toMinute),
		Path: p.room.clip(cmp.Or(orZero(d.Path), d.Resource)), What: p.room.clip(join(", ", edited(d)...)),
		Undo: corrected(d).text, Corrected: d.Corrected, Doubt: p.room.clip(d.Doubt)}
}

func (p *htmlPage) noisy(n query.Noisy) htmlNoisy {
	return htmlNoisy{p.nodeName(n.Node, ""), p.room.clip(n.Resource), grouped(n.Changed) + " of " + tally(n.Runs, "run"),
		p.room.clip(rated(orZero(n.Cause)))}
}
