package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"

	"runlog/ingest"
	"runlog/query"
	"runlog/store"
)

func init() {
	register(command{
		name:    "prune",
		summary: "remove old runs, a node or one run, and give the space back",
		details: `--keep counts back from now or from each node's latest run, whichever is
earlier. Older runs stay only where why needs them for a resource's last
change. --run also says where the run's secrets still are. The log does not
bring pruned runs back, even when it is edited; ingesting a backup does.
Queries and ingest can go on meanwhile.`,
		examples: []string{"runlog prune --keep 90d --dry-run", "runlog prune --node web07 --all", "runlog prune --run e28bdb7a"},
		flags: func() []cli.Flag {
			return []cli.Flag{
				valueFlag("keep", "remove what is older than `DURATION`, such as 90d"),
				switchFlag("all", "remove all of the node that --node names"),
				valueFlag("run", "remove this `RUN`, say for a leaked secret"),
				switchFlag("dry-run", "only say what would be removed"),
			}
		},
		run: runPrune,
	})
}

const pruneHint = "runlog prune takes one of --keep 90d, --node NAME --all and --run RUN"

// pruned is the answer of prune.
type pruned struct {
	ingest.Pruned
	// SparedRuns counts the old runs that stay because why needs them.
	SparedRuns int `json:"spared_runs"`
}

func runPrune(c *call) error {
	if err := checkPruneFlags(c); err != nil {
		return err
	}
	a, err := c.archive()
	if err != nil {
		return err
	}
	// What why needs is best told from today's records. But a disk with no room for
	// a whole copy may have room for the pruned one, which has the new format too.
	if !c.Bool("dry-run") {
		if err := c.upgrade(a); errors.Is(err, errStopped) {
			return err
		}
	}
	var out pruned
	var removal ingest.Removal
	err = a.View(func(r *store.Reader) (err error) {
		if c.IsSet("run") {
			if err := setMasking(&c.output, r); err != nil {
				return err
			}
		}
		removal, out.SparedRuns, err = planPrune(c, query.New(r, c.scope))
		if removal.Rules = c.output.Rules; err == nil {
			removal.Copies = query.New(r, query.Scope{}).NeededCopies(removal.Runs)
		}
		return err
	})
	if err != nil {
		return err
	}
	err = c.interruptible(func(ctx context.Context, progress func(done, total int64)) (err error) {
		removal.Progress = progress
		out.Pruned, err = ingest.Prune(ctx, a, removal)
		return err
	})
	if err != nil {
		return err
	}
	return c.printer().Outcome(out, pruneSentence(out))
}

func checkPruneFlags(c *call) error {
	ways := 0
	for _, given := range []bool{c.IsSet("keep"), c.Bool("all"), c.IsSet("run")} {
		if given {
			ways++
		}
	}
	_, isDuration := parseDuration(c.String("keep"))
	switch {
	case ways != 1:
		return usageError("say in one way what to remove", pruneHint)
	case c.IsSet("keep") && !isDuration:
		return usageError(fmt.Sprintf("--keep needs a duration, not %q", c.String("keep")), "try 90d, 12w or 36h")
	case c.Bool("all") && c.scope.Node == "":
		return usageError("--all needs --node", pruneHint)
	case c.IsSet("run") && strings.TrimSpace(c.String("run")) == "":
		return usageError("--run needs a run", "runlog runs lists them")
	}
	return nil
}

func planPrune(c *call, q *query.Query) (r ingest.Removal, spared int, err error) {
	r = ingest.Removal{DryRun: c.Bool("dry-run"), Retire: c.Bool("all"), Thorough: c.IsSet("run"), Tool: store.Tool(c.scope.Tool)}
	if !c.IsSet("keep") {
		r.Runs, r.Node, err = q.Selection(c.String("run"), query.Window{})
		return r, 0, err
	}
	keep, _ := parseDuration(c.String("keep"))
	e, err := q.Expired(c.now, keep)
	r.Runs, r.Node, r.Cutoff, r.Cutoffs = e.Runs, e.Node, e.Cutoff, e.Cutoffs
	return r, e.Spared, err
}

var errStopped = errors.New("stopped early; the archive is as it was")

// interruptible runs work that leaves the archive as it was when a signal ends it.
func (c *call) interruptible(work func(context.Context, func(done, total int64)) error) error {
	ctx, stop := signal.NotifyContext(c.Context.Context, os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal kills
	bar := c.progress("reading")
	defer bar.clear()
	err := work(ctx, bar.update)
	if errors.Is(err, context.Canceled) {
		return errStopped
	}
	return err
}

func pruneSentence(p pruned) string {
	removed, stay := "Removed", "left"
	if p.DryRun {
		removed, stay = "Would remove", "would be left"
	}
	sentence := fmt.Sprintf("%s %s (%s); %d %s.", removed, count(p.Runs, "run"), count(p.Messages, "message"), p.KeptRuns, stay)
	if p.SparedRuns > 0 {
		sentence += fmt.Sprintf(" That includes %s that why still needs.", count(p.SparedRuns, "older run"))
	}
	if p.SharedRuns > 0 {
		sentence += fmt.Sprintf(" It includes %s that came in one message with a run that stays.", count(p.SharedRuns, "run"))
	}
	if p.SecretsLeft > 0 && p.Leak == nil {
		sentence += fmt.Sprintf(" Other runs still hold %s of those removed, as in a diff; masking goes on.", count(p.SecretsLeft, "secret"))
	}
	if !p.DryRun {
		sentence += fmt.Sprintf(" The archive went from %d to %d KiB.", p.BytesBefore>>10, p.BytesAfter>>10)
	}
	return strings.Join(append([]string{sentence}, leakLines(p.Pruned)...), "\n")
}
