package cli

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"runlog/ingest"
	"runlog/query"
	"runlog/store"
)

func init() {
	register(command{
		name:    "check",
		summary: "read the whole archive and report damage, or repair it",
		details: `It reads every page and message, and compares the indexes with a rebuild.
Damage gives exit 1. --repair builds a new archive from the messages that
can be found, keeps the old file beside it, and says what was lost.`,
		examples: []string{"runlog check", "runlog check --repair"},
		flags: func() []cli.Flag {
			return []cli.Flag{switchFlag("repair", "salvage the messages into a new file, with new indexes")}
		},
		run: runCheck,
	})
}

// exitDamaged is the exit code of a check that found damage.
const exitDamaged = exitStatus(1)

// shownProblems is how many problems a table lists.
const shownProblems = 10

func runCheck(c *call) error {
	if c.scope != (query.Scope{}) {
		return usageError("check is about the whole archive", "leave out --node and --tool")
	}
	a, err := c.archive()
	if err != nil {
		return err
	}
	if c.Bool("repair") {
		return runRepair(c, a)
	}
	var h ingest.Health
	err = c.interruptible(func(ctx context.Context, progress func(done, total int64)) (err error) {
		h, err = ingest.Check(ctx, a, progress)
		return err
	})
	switch {
	case err != nil:
		return err
	case h.OK:
		sentence := fmt.Sprintf("The archive is sound: %s, %s.", count(h.Messages, "message"), count(h.Runs, "run"))
		if h.Format < store.FormatVersion {
			sentence += fmt.Sprintf(" It has format %d, and the next write upgrades it to %d.", h.Format, store.FormatVersion)
		}
		return c.printer().Outcome(h, sentence)
	}
	problems := strings.Join(h.Problems[:min(len(h.Problems), shownProblems)], "; ")
	if more := len(h.Problems) - shownProblems; more > 0 {
		problems += fmt.Sprintf("; and %d more", more)
	}
	if err := c.printer().Outcome(h, "The archive is damaged: "+problems+"."); err != nil && !isClosedPipe(err) {
		return err
	}
	fmt.Fprintln(c.stderr, "hint: runlog check --repair salvages what it can, and keeps the old file")
	return exitDamaged
}

func runRepair(c *call, a *store.Archive) error {
	var r ingest.Repaired
	err := c.interruptible(func(ctx context.Context, progress func(done, total int64)) (err error) {
		r, err = ingest.Repair(ctx, a, progress)
		return err
	})
	if err != nil {
		return err
	}
	return c.printer().Outcome(r, repairSentence(r))
}

func repairSentence(r ingest.Repaired) string {
	parts := []string{fmt.Sprintf("Rebuilt the archive from %s.", count(r.Messages, "message"))}
	say := func(format string, args ...any) { parts = append(parts, fmt.Sprintf(format, args...)) }
	if r.Mended > 0 {
		say("Mended a flipped bit in %s.", count(r.Mended, "value"))
	}
	switch {
	case r.LostFrom != nil:
		say("Lost %s, from %s to %s.", count(r.Lost, "message"), r.LostFrom.Local().Format(time.DateTime), r.LostTo.Local().Format(time.DateTime))
	case r.Lost > 0:
		say("Lost %s.", count(r.Lost, "message"))
	case !r.MoreMayBeLost:
		say("No message was lost.")
	}
	if len(r.LostRuns) > 0 {
		say("That is all there was of %s.", count(len(r.LostRuns), "run"))
	}
	if r.MoreMayBeLost {
		say("The count of messages is itself lost, so others may be too.")
	}
	if r.LostRejected {
		say("Any rejected input is lost.")
	}
	if r.Reread {
		say("The next ingest reads the logs from their start, and brings back what they still hold.")
	}
	say("The old file is %s.", r.OldFile)
	return strings.Join(parts, " ")
}
