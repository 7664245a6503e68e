package cli

import (
	"runlog/query"
	"runlog/report"
)

func init() {
	register(command{
		name: "policy", args: "[RUN]", maxArgs: 1, query: true,
		summary: "show a run's policy, and which include each part came from",
		details: runHelp + ` The default is last.
A lock's name or the start of its revision shows that lock, with no run.
Give runlog ingest the *.lock.json files of the policy and of its includes.`,
		examples: []string{"runlog policy", "runlog policy 16ac00f6", "runlog policy database --from policies/"},
		run: func(c *call) error {
			return answer(c, func(q *query.Query) (query.Policy, error) { return q.Policy(c.Args().First()) }, (*report.Printer).Policy)
		},
	})
}
