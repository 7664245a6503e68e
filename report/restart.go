package report

import (
	"fmt"

	"runlog/query"
)

// lostRestarts writes the first few, and with several the node of each.
func (p *page) lostRestarts(all []query.LostRestart, several bool) {
	const most = 10
	label := "warning"
	for _, l := range all[:min(len(all), most)] {
		if several {
			l.Summary = l.Node + ": " + l.Summary
		}
		p.write(field{label: label, text: visible(l.Summary), style: yellow})
		label = ""
	}
	if len(all) > most {
		p.field("", fmt.Sprintf("and %d more; --json lists them", len(all)-most))
	}
}
