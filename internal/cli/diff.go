package cli

import (
	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/report"
)

const factRows = 20

func init() {
	register(command{
		name: "diff", args: "RUN [RUN]", minArgs: 1, maxArgs: 2, query: true,
		summary: "show what differed between two runs, or from the run before",
		details: runHelp + `
It compares attributes, facts, cookbooks, the run list, the policy and the
resources, but no clocks or counters. With the drop-in it compares cookbook
files and data bag items too.`,
		examples: []string{"runlog diff last", "runlog diff 94507bba aa19b4c9"},
		flags:    func() []cli.Flag { return []cli.Flag{switchFlag("all", "show every fact that differs in a table too")} },
		run:      runDiff,
	})
}

func runDiff(c *call) error {
	before, after, facts := "", c.Args().First(), factRows
	if c.NArg() == 2 {
		if before, after = after, c.Args().Get(1); before == "" {
			return usageError("the first run's name is empty", "")
		}
	}
	if c.Bool("all") {
		facts = 0
	}
	ask := func(q *query.Query) (query.Diff, error) {
		d, err := q.Diff(before, after)
		return d, c.notARun(q, err)
	}
	return answer(c, ask, func(p *report.Printer, d query.Diff) error { return p.Diff(d, facts) })
}
