package cli

import (
	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/report"
)

const fileRows = 50

func init() {
	register(command{
		name: "files", args: "[DIR]", maxArgs: 1, query: true,
		summary: "list files, last changed first, each with its cause",
		details: `DIR keeps only the paths below it. A path is marked [deleted] when a run
deleted it, and [dropped] when the last full run no longer mentions it.
` + timeHelp,
		examples: []string{"runlog files", "runlog files /etc --since yesterday"},
		flags: func() []cli.Flag {
			return append([]cli.Flag{switchFlag("all", "list the paths that never changed too")}, windowFlags(fileRows)...)
		},
		run: runFiles,
	})
}

func runFiles(c *call) (err error) {
	filter := query.FileFilter{Dir: c.Args().First(), All: c.Bool("all")}
	if filter.Window, err = c.window(fileRows); err != nil {
		return err
	}
	return answer(c, func(q *query.Query) (query.List[query.File], error) { return q.Files(filter) }, (*report.Printer).Files)
}
