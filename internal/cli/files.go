package cli

import (
	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/report"
)

const fileRows = 50

func init() {
	register(command{
		name: "files", args: "[PATH...]", maxArgs: -1, query: true,
		summary: "list files, last changed first, each with its cause",
		details: `PATH keeps only that path and those below it. A path is marked [deleted]
when a run deleted it, and [dropped] when the last full run no longer has it.
` + pathHelp + "\n" + runHelp + "\n" + timeHelp,
		examples: []string{"runlog files", "runlog files /etc --since yesterday", "runlog files '*.conf' --run last"},
		flags: func() []cli.Flag {
			return append([]cli.Flag{
				valueFlag("run", "only the files that this `RUN` changed"),
				switchFlag("all", "list the paths that did not change too"),
			}, windowFlags(fileRows)...)
		},
		run: runFiles,
	})
}

func runFiles(c *call) (err error) {
	filter := query.FileFilter{All: c.Bool("all"), Run: c.String("run")}
	if c.IsSet("run") && (c.IsSet("since") || c.IsSet("until")) {
		return usageError("--run contradicts --since and --until", "give a run, or a span of time")
	}
	if filter.Window, err = c.window(fileRows); err != nil {
		return err
	}
	return answer(c, func(q *query.Query) (query.List[query.File], error) {
		return q.FilesAt(c.Args().Slice(), c.whereabouts(), filter)
	}, (*report.Printer).Files)
}
