package cli

import (
	"slices"

	"github.com/urfave/cli/v2"

	"runlog/query"
	"runlog/report"
	"runlog/store"
)

const driftRows = 50

func init() {
	register(command{
		name: "drift", query: true,
		summary: "list edits that were made outside Chef or Ansible",
		details: `Each edit is listed once, with the run that first saw it and whether that
run undid it. --live compares the disk with what Chef last left, without
running Chef. It shows the diff of each edit, and exits with 4 if a file
cannot be read. An edit that Ansible's check mode would explain as well is
listed only with --all.
` + timeHelp,
		examples: []string{"runlog drift --since 7d", "runlog drift --live", "runlog drift --live --root /mnt/web01"},
		flags: func() []cli.Flag {
			return append([]cli.Flag{
				switchFlag("live", "look at the disk, not at the runs"),
				valueFlag("root", "with --live, take `DIR` for /"),
				fullFlag(),
				switchFlag("all", "list services, packages, users and the like too"),
			}, windowFlags(driftRows)...)
		},
		run: runDrift,
	})
}

func runDrift(c *call) (err error) {
	filter := query.DriftFilter{All: c.Bool("all")}
	if filter.Window, err = c.window(driftRows); err != nil {
		return err
	}
	if c.Bool("live") {
		return runLiveDrift(c, filter.Limit)
	}
	if c.IsSet("root") {
		return usageError("--root needs --live", "")
	}
	return answer(c, func(q *query.Query) (query.List[query.Drift], error) { return q.Drift(filter) }, (*report.Printer).Drift)
}

func runLiveDrift(c *call, limit int) error {
	for _, flag := range []string{"since", "until", "all"} {
		if c.IsSet(flag) {
			return usageError("--"+flag+" does not go with --live, which looks at the files as they are now", "")
		}
	}
	root := "/"
	if c.IsSet("root") {
		root = c.String("root")
	}
	return answer(c, (*query.Query).Managed, func(p *report.Printer, m query.Managed) error {
		live, err := m.Compare(root, limit)
		if err != nil {
			return err
		}
		// The archive is opened again only for the few files that differ.
		if live.HasEdits() {
			err = c.viewed.View(func(r *store.Reader) (err error) {
				live, err = query.New(r, c.scope).WithDiffs(live, root)
				return err
			})
			if err != nil {
				return err
			}
		}
		err = p.LiveDrift(live)
		for _, sentence := range slices.Concat(live.Context, live.Unread) {
			c.warn(sentence)
		}
		if err == nil && len(live.Unread) > 0 {
			return exitStatus(exitUnusable)
		}
		return err
	})
}
