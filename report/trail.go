package report

import (
	"strings"
	"time"

	"runlog/query"
)

// trail writes who started a run and what people said about it. The other
// entries of runlog's own repeat what the answer already says. Ganeti's are the
// steps of one request, moments apart.
func (p *page) trail(trail query.Trail) {
	ganetiLabel := "trail"
	for _, r := range trail {
		switch own, isOwn := strings.CutPrefix(r.Source, "runlog:"); {
		case strings.HasPrefix(r.Source, "gnt:"):
			p.write(field{label: ganetiLabel, text: join(": ", r.Source, r.Text), aside: time.Unix(0, r.Nanos).Format("(15:04:05.000000000)"), asideStyle: faint})
			ganetiLabel = ""
		case !isOwn:
			var at time.Time
			if r.Nanos != 0 {
				at = time.Unix(0, r.Nanos)
			}
			p.write(field{label: "note", text: r.Text, aside: around("(", join(", ", r.Source, local(&at, toMinuteZone)), ")"), asideStyle: faint})
		case own == "command":
			p.field("launched", r.Text)
		case own == "cron", own == "sudo", own == "systemd", own == "shell":
			if strings.Contains(r.Text, own) {
				own = ""
			}
			p.field("origin", join(": ", own, r.Text))
		}
	}
}
