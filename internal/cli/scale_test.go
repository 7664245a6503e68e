package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// fileRecord is a file that Chef found with some lines, and left with others.
func fileRecord(path, found, left string) object {
	r := confRecord(found, left)
	r["name"], r["id"] = path, path
	if found != left {
		r["delta"] = "@@ -1 +1 @@\n-" + strings.ReplaceAll(found, "\n", "\n-") + "\n+" + strings.ReplaceAll(left, "\n", "\n+")
	}
	return r
}

// growths make one run of a history whose runs each have n of something.
var growths = []struct {
	name string
	args []string
	run  func(n, run int) (attributes object, resources []object)
}{
	{"files, each with its attribute", []string{"files", "--json"}, func(n, run int) (object, []object) {
		values, resources := object{}, []object{}
		for i := range n {
			line := func(run int) string { return fmt.Sprintf("k%d val-%d-%d", i, i, run) }
			values[fmt.Sprint("k", i)] = strings.Fields(line(run))[1]
			resources = append(resources, fileRecord(fmt.Sprintf("/etc/app/f%d.conf", i), line(max(0, run-1)), line(run)))
		}
		return object{"app": values}, resources
	}},
	{"files with no cause", []string{"files", "--json"}, func(n, run int) (_ object, resources []object) {
		for i := range n {
			resources = append(resources, fileRecord(fmt.Sprintf("/etc/app/f%d.conf", i), fmt.Sprint("v", max(0, run-1)), fmt.Sprint("v", run)))
		}
		return nil, resources
	}},
	{"attributes in one file", []string{"why", "/etc/hosts"}, func(n, run int) (object, []object) {
		hosts, lines := object{}, [2][]string{}
		for i := range n {
			address := func(run int) string { return fmt.Sprintf("10.%d.%d.%d", run, i/250, i%250) }
			hosts[fmt.Sprint("host", i)] = address(run)
			lines = [2][]string{append(lines[0], fmt.Sprint(address(max(0, run-1)), " host", i)), append(lines[1], fmt.Sprint(address(run), " host", i))}
		}
		return object{"hosts": hosts}, []object{fileRecord("/etc/hosts", strings.Join(lines[0], "\n"), strings.Join(lines[1], "\n"))}
	}},
	{"deleted folders", []string{"drift"}, func(n, run int) (_ object, resources []object) {
		for i := range n {
			resources = append(resources, fileRecord(fmt.Sprint("/etc/f", i), "same", "same"),
				resourceRecord("directory", fmt.Sprintf("/srv/r%d/d%d", run, i), "delete", "updated", object{"before": object{"mode": "0755"}}))
		}
		return nil, resources
	}},
}

// BenchmarkTenTimesTheChanges reports how many times as long a question takes when
// each run has ten times the changes.
func BenchmarkTenTimesTheChanges(b *testing.B) {
	for _, g := range growths {
		b.Run(g.name, func(b *testing.B) {
			ask := func(args ...string) time.Duration {
				start := time.Now()
				if code := Run(args, nil, io.Discard, os.Stderr); code != exitOK {
					b.Fatalf("runlog %q: exit %d", args, code)
				}
				return time.Since(start)
			}
			var archives [2]string
			for i, n := range [...]int{400, 4000} {
				p, log := newPast(), filepath.Join(b.TempDir(), "runs.json")
				for run := range 3 {
					attributes, resources := g.run(n, run)
					p.run(attributes, resources...)
				}
				if err := os.WriteFile(log, slices.Concat(p.lines...), 0o600); err != nil {
					b.Fatal(err)
				}
				archives[i] = "--db=" + log + ".db"
				ask("ingest", archives[i], log)
			}
			var took [2]time.Duration
			for b.Loop() {
				for i, db := range archives {
					took[i] += ask(append(g.args, db)...)
				}
			}
			b.ReportMetric(float64(took[1])/float64(took[0]), "times")
		})
	}
}
