package report

import (
	"slices"
	"strings"

	"runlog/query"
)

// labelled is one line of an answer, beside its label.
type labelled struct{ label, text string }

// whereabouts leads from a cause to the place that someone edited.
func whereabouts(c query.Cause) (lines []labelled) {
	switch {
	case c.Origin == "" || c.Kind == "data-bag" || c.Kind == "fact": // the claim names the place
	case c.Kind == "cookbook" || c.Kind == "run-list":
		lines = append(lines, labelled{"edited", c.Origin})
	default:
		lines = append(lines, labelled{setIn(c.Unset), c.Origin + around(", at level ", c.Level, "")})
	}
	label := "through"
	for i, attribute := range c.Through {
		if i < len(c.ThroughAt) {
			attribute += around(", at ", c.ThroughAt[i], "")
		}
		lines, label = append(lines, labelled{label, attribute}), ""
	}
	if c.Withheld != "" {
		lines = append(lines, labelled{"edit", "its text is not logged, as " + whyWithheld(c.Withheld)})
	}
	if c.GitLog != "" {
		lines = append(lines, labelled{"commits", c.GitLog})
	}
	return lines
}

func setIn(unset bool) string {
	if unset {
		return "unset in"
	}
	return "set in"
}

func whyWithheld(reason string) string {
	switch reason {
	case "sensitive":
		return "the file declares or makes a sensitive resource"
	case "blocked":
		return "the file sets a blocked attribute"
	case "secret":
		return "it may hold a secret"
	case "size":
		return "it is too large"
	}
	return "the file is " + reason
}

// origin writes a cause's whereabouts below it. Those of a notifier's are indented with it.
func (p *page) origin(c query.Cause, indent int) {
	for _, line := range whereabouts(c) {
		f := field{label: line.label, text: line.text}
		if indent > 0 {
			f = field{text: join(" ", line.label, line.text), indent: indent + 2}
		}
		f.whole = line.label == "commits"
		p.write(f)
	}
}

// located is a claim with its origin, for a table's cell.
func located(c query.Cause) string {
	text := claim(c)
	switch file := originFile(c); {
	case c.Origin == "" || c.Kind == "data-bag" || c.Kind == "fact" || strings.HasSuffix(text, c.Origin):
		return text
	case c.Kind == "cookbook" && len(c.Files) == 1 && file == c.Origin:
		return text
	case c.Kind == "cookbook" && len(c.Files) == 1 && strings.HasSuffix(text, " changed"):
		return text + " at line " + c.Origin[len(file)+1:]
	case c.Unset && !strings.Contains(text, " was removed"):
		return text + ", unset in " + visible(c.Origin)
	}
	return text + ", in " + visible(c.Origin)
}

func originFile(c query.Cause) string {
	file, _, _ := strings.Cut(c.Origin, ":")
	return file
}

// sourceEdits returns the causes whose edit is shown: not a mere guess's, and none twice.
func sourceEdits(causes []query.Cause) (shown []query.Cause) {
	const most = 3
	for _, c := range causes {
		repeated := slices.ContainsFunc(shown, func(o query.Cause) bool { return o.Diff == c.Diff })
		if c.Diff != "" && c.Certainty != "possible" && !repeated && len(shown) < most {
			shown = append(shown, c)
		}
	}
	return shown
}

// diffs writes the edits that someone made, and then what they did to the file.
func (p *page) diffs(causes []query.Cause, result string) {
	edits := sourceEdits(causes)
	for _, c := range edits {
		p.gap()
		p.write(field{label: "edit", text: originFile(c), style: bold})
		p.diff(c.Diff)
	}
	if result == "" {
		return
	}
	if p.gap(); len(edits) > 0 {
		p.write(field{label: "result", text: "in the file", style: bold})
	}
	p.diff(result)
}
