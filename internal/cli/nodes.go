package cli

import (
	"runlog/query"
	"runlog/report"
)

func init() {
	register(command{
		name: "nodes", query: true,
		summary:  "list the nodes, each with its last run",
		examples: []string{"runlog nodes"},
		run:      func(c *call) error { return answer(c, (*query.Query).Nodes, (*report.Printer).Nodes) },
	})
}
