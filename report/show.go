package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"runlog/query"
)

// Show writes a run and its actions. Unless all is set, a table leaves out
// those that were up to date or skipped.
func (p *Printer) Show(run query.RunDetail, all bool) error {
	return render(p, run, func(pg *page, run query.RunDetail) {
		pg.runHeader(run.Run)
		if run.Failure != nil {
			pg.failureCauses(run.Failure)
		}
		pg.lostRestarts(run.LostRestarts, false)
		pg.runEvents(run.Events)
		pg.actions(run, all)
	}, actionRecords)
}

func (p *page) runHeader(r query.Run) {
	verdict, meaning := runVerdict(r)
	p.paragraph(fmt.Sprintf("Run %s%s %s", shortID(r.ID), around(" on ", r.Node, ""), verdict), bold)
	p.gap()
	p.write(field{label: "status", text: join(": ", r.Status, meaning), style: statusStyle(r.Status)})
	p.field("started", join(", ", local(&r.Start, toSecondZone), around("took ", took(r), "")))
	p.field("id", join(", ", r.ID, r.Tool))
	p.field("run list", strings.Join(r.RunList, ", "))
	if r.Partial {
		p.write(field{label: "partial", text: "-o or -n replaced the node's run list; the rest was left as it was", style: yellow})
	}
	if r.DryRun {
		p.write(field{label: "dry run", text: "nothing was changed; this is what would have been", style: yellow})
	}
	if r.Total > 0 {
		totals := fmt.Sprintf("%d of %s", r.Updated, count(r.Total, "resource"))
		if r.Failed > 0 {
			totals += fmt.Sprintf("; %d failed", r.Failed)
		}
		p.field("updated", totals)
	}
	p.trail(r.Trail)
	switch {
	case r.Error == nil:
	case r.Status == "reboot":
		p.field("reboot", excerpt(r.Error.Message))
	default:
		p.gap()
		p.runError(r.Error)
	}
}

// runVerdict says how a run ended, and what that means where it is not plain.
func runVerdict(r query.Run) (verdict, meaning string) {
	switch {
	case r.Ending == "killed":
		return "was killed", "it never reported its end, and a later run has started; what it changed is not on record"
	case r.Status == "unfinished" && r.Tool == "ganeti":
		return "has not finished", "it was queued or running when its record was read"
	case r.Status == "unfinished":
		return "has not finished", "it is in progress, or it was killed"
	case r.Ending == "never-converged":
		return "failed before it converged", "it never converged, so no resource was touched"
	case r.Status == "reboot":
		return "ended in a reboot", "a recipe asked for it, so this is no failure"
	case r.Status == "failure":
		return "failed", ""
	}
	return "succeeded", ""
}

func (p *page) actions(run query.RunDetail, all bool) {
	// A failure leaves all the rest unprocessed, and a few names say where it stopped.
	const fewUnprocessed = 3
	hidden, unprocessed := map[string]int{}, 0
	var rows []row
	for _, b := range nest(run.Resources) {
		rows = b.appendRows(rows, 0, run.Tool, func(a query.Action) bool {
			if a.Status == "unprocessed" && !a.Interrupted {
				unprocessed++
			}
			if all || a.Status != "up-to-date" && a.Status != "skipped" && (a.Status != "unprocessed" || unprocessed <= fewUnprocessed) {
				return false
			}
			hidden[a.Status]++
			return true
		})
	}
	p.gap()
	if len(rows) > 0 {
		origin := "RECIPE"
		if run.Tool == "ansible" {
			origin = "PLAY"
		}
		p.table([]column{
			{title: "STATUS"},
			{title: "RESOURCE", fit: name},
			{title: "ACTION"},
			{title: "TOOK", right: true, fit: optional},
			{title: origin, fit: optional},
		}, rows)
	}
	var parts []string
	for _, status := range []string{"up-to-date", "skipped"} {
		if hidden[status] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", hidden[status], status))
		}
	}
	if n := hidden["unprocessed"]; n > 0 {
		parts = append(parts, fmt.Sprintf("%d more unprocessed", n))
	}
	switch n := len(parts); {
	case n > 0:
		p.footer("Not shown: " + join(" and ", strings.Join(parts[:n-1], ", "), parts[n-1]) + "; --all shows them.")
	case len(rows) == 0 && run.Total > 0:
		p.footer("No resource matches.")
	case len(rows) == 0:
		p.footer("No resources are on record for this run.")
	}
}

// branch is an action with those that ran inside it.
type branch struct {
	query.Action
	children []branch
}

// nest turns Chef's order, in which children come before their parent, into
// trees. A child whose parent was filtered out becomes a root.
func nest(actions []query.Action) []branch {
	var roots []branch
	for _, a := range actions {
		first := len(roots)
		for first > 0 && isChild(roots[first-1].Action, a) {
			first--
		}
		children := slices.Clone(roots[first:])
		roots = append(roots[:first], branch{a, children})
	}
	return roots
}

func isChild(child, parent query.Action) bool {
	return child.Placement != nil && parent.Placement != nil && child.Nesting > parent.Nesting &&
		(child.Parent == nil || *child.Parent == parent.Resource)
}

// appendRows adds the branch's rows. A parent stays while any child is shown.
func (b branch) appendRows(rows []row, depth int, tool string, hide func(query.Action) bool) []row {
	at := len(rows)
	for _, child := range b.children {
		rows = child.appendRows(rows, depth+1, tool, hide)
	}
	if len(rows) == at && hide(b.Action) {
		return rows
	}
	if tool == "ansible" {
		return append(rows, taskRow(b.Action))
	}
	return slices.Insert(rows, at, actionRow(b.Action, spaces(2*depth)))
}

func actionRow(a query.Action, indent string) row {
	var took string
	if a.DurationMS != nil {
		took = duration(time.Duration(*a.DurationMS) * time.Millisecond)
	}
	recipe := orZero(a.Recipe)
	if !strings.Contains(recipe, "::") {
		recipe = join("::", orZero(a.Cookbook), recipe)
	}
	r := row{cells: []cell{{a.Status, statusStyle(a.Status)}, {text: indent + a.Resource}, {text: a.Action}, {text: took}, {recipe, faint}}}
	remark := func(text string, st style) {
		if text != "" {
			r.below = append(r.below, cell{indent + text, st})
		}
	}
	if path := orZero(a.Path); !strings.Contains(a.Resource, path) {
		remark("path "+path, faint)
	}
	if a.Placement != nil {
		remark(around("notified by ", strings.Join(a.NotifiedBy, ", "), ""), faint)
	}
	if guard := orZero(a.Conditional); a.Action == "nothing" && a.Status == "skipped" {
		remark(join(" ", "runs only when notified:", cmp.Or(guard, "action :nothing")), faint)
	} else {
		remark(around("guard: ", guard, ""), faint)
	}
	if a.Rehearsal {
		remark("only a dry run, to decide a :before notification", faint)
	}
	if a.Interrupted {
		remark("the node rebooted during this action", yellow)
	}
	for line := range strings.Lines(excerpt(a.Error)) {
		remark(strings.TrimSpace(line), red)
	}
	if a.IgnoreFailure && a.Status == "failed" {
		remark("ignored (ignore_failure), so the run went on", yellow)
	}
	return r
}

func actionRecords(run query.RunDetail) [][]string {
	records := [][]string{{"run_id", "resource", "type", "name", "path", "action", "status", "duration_ms", "cookbook",
		"recipe", "conditional", "error", "ignore_failure", "nesting", "parent", "source_line", "diff"}}
	for _, a := range unfolded(run.Resources) {
		var nesting string
		if a.Placement != nil {
			nesting = number(&a.Nesting)
		}
		place := orZero(a.Placement)
		records = append(records, []string{run.ID, a.Resource, a.Type, a.Name, orZero(a.Path), a.Action, a.Status,
			number(a.DurationMS), orZero(a.Cookbook), orZero(a.Recipe), orZero(a.Conditional), a.Error,
			strconv.FormatBool(a.IgnoreFailure), nesting, orZero(place.Parent), orZero(place.SourceLine), orZero(a.Diff)})
	}
	return records
}
