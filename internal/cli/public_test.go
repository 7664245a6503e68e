package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestPublishedRuns(t *testing.T) {
	dir := filepath.Join("..", "..", "..", "shared", "samples", "public")
	table, err := os.ReadFile(filepath.Join(dir, "EXPECTED.tsv"))
	if err != nil {
		t.Skip("the published samples are not beside this clone")
	}
	type run struct {
		ID             string `json:"run_id"`
		Node, Status   string
		Total, Updated int
		Resources      []struct{}
	}
	checked := 0
	for line := range strings.Lines(string(table)) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		if len(fields) < 7 || fields[1] != "run_converge" {
			continue
		}
		checked++
		file := filepath.Join(dir, fields[0])
		r := runlogJSON[run](t, "show", "--from", file)
		got := fmt.Sprintln(r.ID, r.Node, r.Status, r.Total, r.Updated)
		if want := strings.Join(fields[2:7], " ") + "\n"; got != want || len(r.Resources) != r.Total {
			t.Errorf("%s: got %q with %d resources, want %q", fields[0], got, len(r.Resources), want)
		}
		for _, command := range []string{"show", "files"} {
			if stdout, stderr, code := runlog(t, command, "--all", "--from", file); code != 0 || stdout == "" {
				t.Errorf("%s %s: exit %d: %s", command, fields[0], code, stderr)
			}
		}
	}
	if checked == 0 {
		t.Error("EXPECTED.tsv lists no run_converge")
	}
}
