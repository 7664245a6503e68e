package cli

import (
	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/report"
)

func init() {
	register(command{
		name: "why", args: "RESOURCE", minArgs: 1, maxArgs: 1, query: true,
		summary: "say when a file or resource last changed, how, and why",
		details: resourceHelp + "\n" + runHelp + `

Causes come best first, and each says how sure it is:
  certain   the records prove it
  likely    evidence ties it to this resource
  possible  it only happened at the same time`,
		examples: []string{"runlog why /etc/motd", "runlog why 'service[nginx]' --run last~2"},
		flags: func() []cli.Flag {
			return []cli.Flag{valueFlag("run", "explain the change in this `RUN`, not the last one")}
		},
		run: runWhy,
	})
}

func runWhy(c *call) error {
	return answer(c, func(q *query.Query) (query.Change, error) {
		return q.Why(c.resource(q), c.String("run"))
	}, (*report.Printer).Why)
}
