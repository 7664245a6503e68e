package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"runlog/query"
)

// errorGist is the one line that says most about a failed run.
func errorGist(r query.Run) string {
	e := r.Error
	if _, resource, ok := strings.Cut(e.Title, " on resource '"); ok {
		return strings.TrimSuffix(resource, "'") + " failed"
	}
	// For these the message is only an HTTP status of Chef's own server.
	if sections := usefulSections(e); len(sections) > 0 && strings.HasPrefix(e.Class, "Net::HTTP") {
		return firstLine(sections[0].Text)
	}
	return cmp.Or(firstLine(e.Message), e.Class)
}

// runError explains a failure to an operator. JSON has what it leaves out.
func (p *page) runError(e *query.RunError) {
	sections := usefulSections(e)
	title := strings.TrimSuffix(strings.TrimSpace(e.Title), ":")
	told := slices.ContainsFunc(sections, func(s query.ErrorSection) bool {
		return strings.Contains(e.Message, firstLine(s.Text))
	})
	message := excerpt(e.Message)
	if title == "" {
		p.write(field{label: "error", text: cmp.Or(message, e.Class, "no reason was recorded"), style: red})
	} else {
		p.write(field{label: "error", text: title, style: red})
		if !told {
			p.field("", message)
		}
	}
	var place, code string
	for _, s := range sections {
		heading := strings.TrimSuffix(strings.TrimSpace(s.Heading), ":")
		switch heading {
		case e.Class:
			p.field("", excerpt(s.Text))
		case "Resource Declaration":
			place, code = declaration(s.Text)
		default:
			p.write(field{text: around("", heading, ":"), style: bold})
			p.write(field{text: excerpt(s.Text), indent: 2})
		}
	}
	p.field("at", cmp.Or(e.Source, place))
	p.field("", excerpt(code))
	p.field("class", e.Class)
}

// declaration finds the failed resource in Chef's quote from its recipe, which
// can run on through the resources after it.
func declaration(text string) (place, code string) {
	var lines []string
	depth := -1
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if file, ok := strings.CutPrefix(line, "# In "); ok && place == "" {
			place = file
			if _, inCookbook, ok := strings.Cut(file, "/cookbooks/"); ok {
				place = inCookbook
			}
			continue
		}
		number, source, numbered := strings.Cut(line, ": ")
		if !numbered || strings.Trim(number, "0123456789") != "" {
			continue
		}
		statement := strings.TrimSpace(source)
		indent := strings.Index(source, statement)
		if depth < 0 {
			depth, place = indent, around("", place, ":"+number)
		} else if indent <= depth {
			if statement == "end" {
				lines = append(lines, line)
			}
			break
		}
		lines = append(lines, line)
	}
	return place, strings.Join(lines, "\n")
}

func usefulSections(e *query.RunError) []query.ErrorSection {
	return slices.DeleteFunc(slices.Clone(e.Sections), func(s query.ErrorSection) bool {
		switch strings.TrimSuffix(strings.TrimSpace(s.Heading), ":") {
		case "Compiled Resource", "System Info", "Platform", "Cookbook Trace", "Cookbook Trace: (most recent call first)":
			return true
		}
		return strings.TrimSpace(s.Text) == ""
	})
}

// excerpt drops backtraces and the frame that Chef puts around a command's
// output. Of a long text it keeps both ends, since the cause tends to come last.
func excerpt(text string) string {
	const first, last = 6, 14
	var lines []string
	for line := range strings.Lines(text) {
		if line = strings.TrimRight(line, " \r\n"); !isNoise(strings.TrimSpace(line)) {
			lines = append(lines, line)
		}
	}
	if cut := len(lines) - first - last; cut > 1 {
		lines = slices.Replace(lines, first, first+cut, fmt.Sprintf("%s %d more lines; --json has them all", ellipsis, cut))
	}
	return strings.Join(lines, "\n")
}

func isNoise(line string) bool {
	return line == "" || line == "STDOUT:" || line == "STDERR:" ||
		strings.HasPrefix(line, "---- Begin output of ") || strings.HasPrefix(line, "---- End output of ") ||
		isBacktrace(line)
}

// isBacktrace matches "/path/file.rb:87:in `parse'".
func isBacktrace(line string) bool {
	place, method, ok := strings.Cut(strings.TrimPrefix(line, "from "), ":in ")
	return ok && strings.Contains(place, ":") && strings.HasSuffix(method, "'") && !strings.Contains(method, "': ") &&
		!strings.Contains(place, ": ")
}
