package report

import (
	"fmt"
	"strconv"
	"time"

	"runlog/query"
)

// Slow writes where the time goes, and what got slower.
func (p *Printer) Slow(t query.Timing) error {
	return renderAs(p, t, slowText, slowRecords, func(t query.Timing) any { return t.Items })
}

func slowText(p *page, t query.Timing) {
	defer surveyFooter(p, t.Survey)
	if len(t.Items) == 0 {
		p.paragraph("No resource's time is on record.", normal)
		return
	}
	oneNode := same(append(t.Slower, t.Items...), func(s query.Slow) string { return s.Node })
	table := func(items []query.Slow, columns []column, cells func(query.Slow) []cell) {
		rows := make([]row, len(items))
		for i, s := range items {
			rows[i].cells = append([]cell{{text: s.Resource}, {text: s.Node}}, cells(s)...)
		}
		columns[0].fit = name
		p.table(append([]column{columns[0], {title: "NODE", fit: name, hidden: oneNode}}, columns[1:]...), rows)
	}
	table(t.Items, []column{{title: "RESOURCE"}, {title: "SHARE", right: true}, {title: "TOTAL", right: true}, {title: "MEAN", right: true},
		{title: "MAX", right: true, fit: optional}, {title: "RUNS", right: true, fit: optional}},
		func(s query.Slow) []cell {
			return []cell{{text: percent(s.Share)}, {text: millis(s.TotalMS)}, {text: millis(s.MeanMS)}, {text: millis(s.MaxMS)}, {text: number(&s.Runs)}}
		})
	p.gap()
	if len(t.Slower) == 0 {
		p.paragraph("Nothing got markedly slower.", normal)
	} else {
		table(t.Slower, []column{{title: "GOT SLOWER"}, {title: "EARLIER", right: true}, {title: "NOW", right: true}},
			func(s query.Slow) []cell {
				return []cell{{text: millis(orZero(s.EarlierMS))}, {millis(orZero(s.RecentMS)), yellow}}
			})
	}
	p.footer(fmt.Sprintf("Resources take %s a run. None is charged for those inside it.", millis(t.TotalMS/int64(max(t.Runs, 1)))))
}

func millis(ms int64) string { return duration(time.Duration(ms) * time.Millisecond) }

func slowRecords(t query.Timing) [][]string {
	records := [][]string{{"resource", "path", "node", "runs", "since", "total_ms", "mean_ms", "max_ms", "total_with_children_ms", "share",
		"earlier_ms", "recent_ms", "slower"}}
	for _, s := range t.Items {
		records = append(records, []string{s.Resource, orZero(s.Path), s.Node, number(&s.Runs), stamp(&s.Since), number(&s.TotalMS),
			number(&s.MeanMS), number(&s.MaxMS), number(&s.WithChildrenMS), fraction(s.Share), number(s.EarlierMS), number(s.RecentMS),
			strconv.FormatBool(s.Slower)})
	}
	return records
}
