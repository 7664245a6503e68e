package report

import (
	"fmt"
	"strconv"

	"runlog/query"
)

// surveyFooter says which runs a ranking rests on, and whether it was cut.
func surveyFooter[T any](p *page, s query.Survey[T]) {
	if s.More {
		p.footer(fmt.Sprintf("Only the first %d are shown; --limit 0 shows all.", len(s.Items)))
	}
	if s.Runs > 0 {
		p.footer(fmt.Sprintf("From %s that converged, %s to %s.", count(s.Runs, "run"), local(&s.From, toMinute), local(&s.To, toMinuteZone)))
	}
	if s.Recent {
		p.footer("Older runs are left out; --since reaches further back.")
	}
}

func percent(share float64) string {
	if share < 0.1 {
		return fmt.Sprintf("%.1f%%", 100*share)
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

func fraction(share float64) string { return strconv.FormatFloat(share, 'f', -1, 64) }
