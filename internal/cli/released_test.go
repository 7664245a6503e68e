package cli

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/tidwall/gjson"

	"runlog/store"
)

var remake = flag.Bool("remake", false, "make the current format's files in fixtures/archives again")

const rejectedLine = "this line is no message\n"

// released is a copy of an archive in fixtures/archives.
type released struct {
	*testing.T
	db string
}

func releasedName(version int) string { return fmt.Sprintf("archives/format-%d", version) }

func openReleased(t *testing.T, name string) released {
	a := released{t, filepath.Join(t.TempDir(), "runlog.db")}
	a.must(os.WriteFile(a.db, readFixture(t, name+".db.gz"), 0o600))
	return a
}

func (a released) must(err error) {
	if a.Helper(); err != nil {
		a.Fatal(err)
	}
}

func (a released) pipe(stdin string, want int, args ...string) string {
	a.Helper()
	var stdout, stderr strings.Builder
	if code := Run(append(args, "--db", a.db), strings.NewReader(stdin), &stdout, &stderr); code != want {
		a.Fatalf("runlog %q: exit %d\n%.1000s%s", args, code, &stdout, &stderr)
	}
	return stdout.String()
}

func (a released) ask(args ...string) string { a.Helper(); return a.pipe("", exitOK, args...) }

func (a released) answer(command string) string {
	a.Helper()
	return a.ask(append(strings.Fields(command), "--json")...)
}

func exportSum(export string) string {
	return fmt.Sprintf("export sha256 %x\n", sha256.Sum256([]byte(export)))
}

// An archive of every format must give the answers that it gave on release, but
// for those that were wrong: as it is, after an upgrade, and after it was added
// to and then rebuilt from its messages.
func TestReleasedArchives(t *testing.T) {
	if *remake {
		remakeReleased(t)
	}
	for version := 1; version <= store.FormatVersion; version++ {
		name := releasedName(version)
		t.Run(name, func(t *testing.T) {
			a := openReleased(t, name)
			answers, err := txtar.ParseFile(fixture(name + ".txt"))
			a.must(err)
			corrected, unused := a.corrections(name), a.corrections(name)
			compare := func(when string, format int) {
				t.Helper()
				if got := gjson.Get(a.answer("check"), "format").Int(); got != int64(format) {
					t.Errorf("%s, the format is %d", when, got)
				}
				if got := a.ask("export", "--rejected"); got != rejectedLine {
					t.Errorf("%s, the rejected input is %q", when, got)
				}
				for _, f := range answers.Files {
					narrowed := place{f.Name, "+"}
					delete(unused, narrowed)
					for _, d := range differences("", gjson.Parse(a.answer(f.Name+" "+corrected[narrowed].Str)), gjson.ParseBytes(f.Data)) {
						at := place{f.Name, d.path}
						if right, ok := corrected[at]; !ok || len(differences("", d.got, right)) > 0 {
							t.Errorf("%s, runlog %s gives\n%s %s\nin place of %.300s", when, f.Name, d.path, d.text(), d.want.Raw)
						}
						delete(unused, at)
					}
				}
			}
			messages := a.ask("export")
			if sum := exportSum(messages); !strings.Contains(string(answers.Comment), sum) {
				t.Errorf("the messages differ: %s", sum)
			}
			compare("as released", version)
			if file, err := os.ReadFile(a.db); err != nil || !bytes.Equal(file, readFixture(t, name+".db.gz")) {
				t.Errorf("the queries wrote to the archive (%v)", err)
			}

			if got := a.pipe(messages, exitOK, "ingest", "-", "--json"); gjson.Get(got, "messages").Int() != 0 {
				t.Errorf("it does not know its own messages: %s", got)
			}
			compare("after a write", store.FormatVersion)

			a.ask("ingest", fixture("dropin/reads"))
			a.ask("prune", "--all", "--node", "reads.example.test")
			compare("after a node came and went", store.FormatVersion)
			// A prune leaves a record of what it removed.
			now := slices.DeleteFunc(slices.Collect(strings.Lines(a.ask("export"))), func(line string) bool {
				return gjson.Get(line, "message_type").Str == "runlog_pruned" && !strings.Contains(messages, line)
			})
			if strings.Join(now, "") != messages {
				t.Error("after a node came and went, the messages differ")
			}
			for at := range unused {
				t.Errorf("%s.corrected.txt corrects %s of runlog %s, which has not changed", name, at.path, at.command)
			}
		})
	}
}

// place is a value in the JSON of a command line.
type place struct{ command, path string }

// corrections returns the right values of the answers that were wrong on release.
func (a released) corrections(name string) map[place]gjson.Result {
	all := map[place]gjson.Result{}
	file, err := txtar.ParseFile(fixture(name + ".corrected.txt"))
	if errors.Is(err, fs.ErrNotExist) {
		return all
	}
	a.must(err)
	for _, f := range file.Files {
		for line := range strings.Lines(string(f.Data)) {
			if path, value, ok := strings.Cut(line, " "); ok && !strings.HasPrefix(line, "#") {
				all[place{f.Name, path}] = gjson.Parse(value)
			}
		}
	}
	return all
}

type difference struct {
	path      string
	got, want gjson.Result
}

func (d difference) text() string { return cmp.Or(d.got.Get("@ugly").Raw, "(nothing)") }

// differences says where got differs from want, other than by having more fields.
func differences(path string, got, want gjson.Result) (all []difference) {
	switch {
	case want.IsArray() && got.IsArray() && len(got.Array()) == len(want.Array()):
		wanted := want.Array()
		for i, element := range got.Array() {
			all = append(all, differences(fmt.Sprintf("%s[%d]", path, i), element, wanted[i])...)
		}
	case want.IsObject() && got.IsObject():
		fields, wanted := got.Map(), want.Map()
		for _, name := range slices.Sorted(maps.Keys(wanted)) {
			all = append(all, differences(path+"."+name, fields[name], wanted[name])...)
		}
	case !got.Exists() || got.Type != want.Type || got.String() != want.String():
		all = append(all, difference{cmp.Or(path, "."), got, want})
	}
	return all
}

// remakeReleased writes the current format's archive, and the answers to the
// command lines that its text file has. All input comes through a pipe, so that
// the archive holds no path.
func remakeReleased(t *testing.T) {
	name, a := releasedName(store.FormatVersion), released{t, filepath.Join(t.TempDir(), "runlog.db")}
	answers, err := txtar.ParseFile(fixture(name + ".txt"))
	a.must(err)
	for _, older := range []string{releasedName(1), releasedName(1) + "-misread"} {
		a.pipe(openReleased(t, older).ask("export"), exitOK, "ingest", "-")
	}
	for line := range strings.Lines(string(answers.Comment)) {
		if input, ok := strings.CutPrefix(strings.TrimSpace(line), "input "); ok {
			a.pipe(string(readFixture(t, input)), exitOK, "ingest", "-")
		}
	}
	a.pipe(rejectedLine, exitRejected, "ingest", "-")
	a.ask("prune", "--node", "uppercase-checksum", "--all")

	comment, _, _ := strings.Cut(string(answers.Comment), "export sha256")
	answers.Comment = []byte(comment + exportSum(a.ask("export")))
	for i, f := range answers.Files {
		answers.Files[i].Data = []byte(rowALine(gjson.Parse(a.answer(f.Name))))
	}
	a.must(os.WriteFile(fixture(name+".txt"), txtar.Format(answers), 0o644))

	// No two archives have the same bytes, so one that is still right is left alone.
	if _, err := os.Stat(fixture(name + ".db.gz")); err == nil {
		old := openReleased(t, name)
		if _, _, code := runlog(t, "check", "--db", old.db); code == exitOK && old.ask("export") == a.ask("export") {
			return
		}
	}
	file, err := os.ReadFile(a.db)
	a.must(err)
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, err = w.Write(file)
	a.must(errors.Join(err, w.Close(), os.WriteFile(fixture(name+".db.gz"), zipped.Bytes(), 0o644)))
}

func rowALine(answer gjson.Result) string {
	if !answer.IsArray() {
		return answer.Get("@ugly").Raw + "\n"
	}
	var rows []string
	for _, row := range answer.Array() {
		rows = append(rows, row.Get("@ugly").Raw)
	}
	return "[\n" + strings.Join(rows, ",\n") + "\n]\n"
}
