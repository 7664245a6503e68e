package cli

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/tidwall/gjson"

	"runlog/store"
)

// An archive of every format must give the answers that it gave on release: as
// it is, and after it was added to and then rebuilt from its messages.
func TestReleasedArchives(t *testing.T) {
	for version := 1; version <= store.FormatVersion; version++ {
		name := fmt.Sprintf("archives/format-%d", version)
		t.Run(name, func(t *testing.T) {
			answers, err := txtar.ParseFile(fixture(name + ".txt"))
			if err != nil {
				t.Fatal(err)
			}
			db := filepath.Join(t.TempDir(), "runlog.db")
			if err := os.WriteFile(db, readFixture(t, name+".db.gz"), 0o600); err != nil {
				t.Fatal(err)
			}
			ask := func(args ...string) string {
				t.Helper()
				stdout, stderr, code := runlog(t, append(args, "--db", db)...)
				if code != 0 {
					t.Fatalf("runlog %q: exit %d\n%s", args, code, stderr)
				}
				return stdout
			}
			compare := func(when string) {
				t.Helper()
				ask("check")
				if sum := fmt.Sprintf("export sha256 %x\n", sha256.Sum256([]byte(ask("export")))); !strings.Contains(string(answers.Comment), sum) {
					t.Errorf("%s, the messages differ: %s", when, sum)
				}
				if got := ask("export", "--rejected"); got != "this line is no message\n" {
					t.Errorf("%s, the rejected input is %q", when, got)
				}
				for _, f := range answers.Files {
					got := gjson.Parse(ask(append(strings.Fields(f.Name), "--json")...))
					if fault := lacks(got, gjson.ParseBytes(f.Data)); fault != "" {
						t.Errorf("%s, runlog %s: %s", when, f.Name, fault)
					}
				}
			}
			compare("as released")

			if got := ask("ingest", fixture("dropin/db01"), "--json"); gjson.Get(got, "messages").Int() != 0 {
				t.Errorf("it does not know its own messages: %s", got)
			}
			ask("ingest", fixture("dropin/reads"))
			ask("prune", "--all", "--node", "reads.example.test")
			compare("after a node came and went")
		})
	}
}

// lacks says where got differs from want, other than by having more fields.
func lacks(got, want gjson.Result) (fault string) {
	switch {
	case want.IsArray() && got.IsArray() && len(got.Array()) == len(want.Array()):
		for i, element := range got.Array() {
			if fault := lacks(element, want.Array()[i]); fault != "" {
				return fmt.Sprintf("[%d]%s", i, fault)
			}
		}
	case want.IsObject() && got.IsObject():
		fields := got.Map()
		for name, field := range want.Map() {
			if fault := lacks(fields[name], field); fault != "" {
				return "." + name + fault
			}
		}
	case !got.Exists() || got.Type != want.Type || got.String() != want.String():
		return fmt.Sprintf(" is %.200s, want %.200s", got.Raw, want.Raw)
	}
	return ""
}
