package cli

import (
	"fmt"
	"strings"

	"runlog/ingest"
)

// leakLines say where the secrets of a pruned run still are, one place a line.
func leakLines(p ingest.Pruned) (lines []string) {
	l := p.Leak
	if l == nil {
		return nil
	}
	if l.Secrets == 0 {
		lines = append(lines, "No secret was recognised in it, so other runs were not searched: runlog export | grep does that.")
	} else if p.SecretsLeft == 0 {
		lines = append(lines, fmt.Sprintf("No other run holds the %s recognised in it.", count(l.Secrets, "secret")))
	}
	if len(l.InRuns) > 0 {
		ids := make([]string, len(l.InRuns))
		for i, id := range l.InRuns {
			ids[i] = fmt.Sprintf("%.8s", id)
		}
		lines = append(lines, fmt.Sprintf("Other runs still hold %s of it, masked: %s.", count(p.SecretsLeft, "secret"), firstFew(ids, 5)))
	}
	if l.InMessages > 0 {
		lines = append(lines, fmt.Sprintf("Events, locks or other messages of no run still hold one: %d.", l.InMessages))
	}
	if len(l.InFiles) > 0 {
		lines = append(lines, "The run or its secrets are still in these logs, which prune does not change: "+firstFew(l.InFiles, 20)+".")
	}
	if len(l.Unsearched) > 0 {
		lines = append(lines, "They may be in these files, which were not searched: "+firstFew(l.Unsearched, 20)+".")
	}
	if l.RejectedRemoved > 0 {
		lines = append(lines, fmt.Sprintf("Rejected input that held them goes with it: %s.", count(l.RejectedRemoved, "piece")))
	}
	if l.RejectedLeft > 0 {
		lines = append(lines, fmt.Sprintf("Other rejected input stays, and may hold a part of one: runlog export --rejected shows the %s.",
			count(l.RejectedLeft, "piece")))
	}
	return append(lines, "Clean backups and any other copy of the log too. A secret that was logged must be changed.")
}

func firstFew(items []string, most int) string {
	if len(items) <= most {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more (--json lists all)", strings.Join(items[:most], ", "), len(items)-most)
}
