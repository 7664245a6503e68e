//go:build unix

package operations

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"runlog/store"
)

// oldSite has an archive that the release of format 1 wrote.
func oldSite(t *testing.T, name string) *site {
	s := newSite(t)
	s.write(s.db, sample(t, "archives/"+name+".db.gz"))
	return s
}

// hasFormat fails unless the archive is sound, and of this format.
func (s *site) hasFormat(want int64) {
	s.t.Helper()
	if got := s.json("check").Get("format").Int(); got != want {
		s.t.Fatalf("the archive has format %d, want %d", got, want)
	}
}

func (s *site) view(read func(*store.Reader)) {
	s.t.Helper()
	s.must(store.Open(s.db).View(func(r *store.Reader) error { read(r); return nil }))
}

// edit writes to the archive behind ingest's back, which leaves its format alone.
func (s *site) edit(write func(*store.Writer)) {
	s.t.Helper()
	s.must(store.Open(s.db).Update(func(w *store.Writer) error { write(w); return nil }))
}

// serve starts runlog serve, and returns its URL.
func (s *site) serve(t *testing.T) (*exec.Cmd, string) { return s.serveAt(t, "127.0.0.1:0") }

func (s *site) serveAt(t *testing.T, address string) (*exec.Cmd, string) {
	cmd := s.command(nil, "serve", "--json", "--listen", address)
	out, err := cmd.StdoutPipe()
	s.must(err)
	s.must(cmd.Start())
	t.Cleanup(func() { _ = cmd.Process.Kill(); _ = cmd.Wait() })
	var listening struct{ URL string }
	if err := json.NewDecoder(bufio.NewReader(out)).Decode(&listening); err != nil {
		_ = cmd.Wait()
		t.Fatalf("serve did not start: %s", cmd.Stderr)
	}
	return cmd, listening.URL
}

func TestEveryWriteUpgradesAndKeepsWhatIsNoMessage(t *testing.T) {
	t.Parallel()
	for _, command := range []string{"ingest -", "note --node app03 hello", "prune --keep 1000w", "check --repair", "serve"} {
		// The place in the log is that of an archive which has read it.
		s, reader := oldSite(t, "format-1"), newSite(t)
		reader.log = s.log
		s.append(join(steady(0, 2)))
		reader.run("ingest", s.log)
		reader.view(func(r *store.Reader) {
			s.edit(func(w *store.Writer) { w.SetSource(s.log, r.Source(s.log)); w.AddSecret("app03.example") })
		})
		s.must(os.Chmod(s.db, 0o640))
		s.hasFormat(1)
		messages := s.run("export")
		var rejected []store.Rejection
		var end store.Cursor
		s.view(func(r *store.Reader) {
			rejected = slices.Collect(r.Rejected())
			for end = range r.Arrivals(store.Cursor{}) {
			}
		})

		if command == "serve" {
			s.serve(t)
		} else {
			s.run(strings.Fields(command)...)
		}
		s.hasFormat(2)
		if got := join(slices.DeleteFunc(lines(s.run("export")), func(l string) bool { return strings.Contains(l, `"reason":"hello"`) })); got != messages {
			t.Errorf("%s changed the messages, gaps or notes", command)
		}
		s.view(func(r *store.Reader) {
			if !reflect.DeepEqual(slices.Collect(r.Rejected()), rejected) || !slices.Contains(r.Secrets(), "app03.example") {
				t.Errorf("%s lost the rejected input or a secret", command)
			}
			for _, raw := range r.Arrivals(end) {
				if !strings.Contains(string(raw), `"runlog_`) {
					t.Fatalf("after %s, an old message counts as new: %.100s", command, raw)
				}
			}
		})
		if info, err := os.Stat(s.db); err != nil || info.Mode().Perm() != 0o640 || exists(s.db+".draft*") || exists(s.db+".lock") {
			t.Errorf("%s left another mode, or a draft (%v)", command, err)
		}
		s.append(join(steady(2, 3)))
		if got := s.json("ingest", s.log); got.Get("messages").Int() != 1 || got.Get("duplicates").Int() != 0 {
			t.Errorf("after %s, the log was read from another place: %s", command, got)
		}
	}
}

func TestReportsThatFormat1RejectedAreReadAgain(t *testing.T) {
	t.Parallel()
	s, reader := oldSite(t, "format-1-misread"), newSite(t)
	report := filepath.Join(s.dir, "chef-run-report-20261001030004.json")
	s.write(report, sample(t, "reports/chef18-reports.json.gz"))
	reader.run("ingest", report)
	reader.view(func(r *store.Reader) { s.edit(func(w *store.Writer) { w.SetSource(report, r.Source(report)) }) })
	for _, want := range []int64{11, 0} {
		if got := s.json("ingest", report); got.Get("messages").Int() != want || got.Get("duplicates").Int() != 0 {
			t.Errorf("got %s, want %d messages", got, want)
		}
	}
}

func TestAnUpgradeCorrectsWhatWasMisread(t *testing.T) {
	t.Parallel()
	s, fresh := oldSite(t, "format-1-misread"), newSite(t)
	file := s.read(s.db)
	s.hasFormat(1)
	s.run("prune", "--keep", "1h", "--dry-run")
	fresh.pipe(s.run("export"), "ingest", "-")
	if s.read(s.db) != file {
		t.Fatal("the archive was written to")
	}
	s.run("ingest", "-")
	s.hasFormat(2)
	s.says(s.run("diff", "last", "--node", "attribute-nil-chef14"), "app.port")
	for _, node := range s.json("nodes").Get("#.node").Array() {
		for _, question := range []string{"files", "drift", "diff last", "runs"} {
			args := append(strings.Fields(question), "--json", "--node", node.Str)
			if got, want := s.run(args...), fresh.run(args...); got != want {
				t.Errorf("%q gives\n%s\nand in a new archive\n%s", args, got, want)
			}
		}
	}
}

func TestCheckFindsDamageInFormat1(t *testing.T) {
	t.Parallel()
	// Each of these has sound checksums, and records that its message does not bear out.
	for name, spoil := range map[string]func(*store.Version){
		"nothing":    func(*store.Version) {},
		"a status":   func(v *store.Version) { v.Run.Status = store.Failure },
		"a duration": func(v *store.Version) { v.Durations[0]++ },
		"an action":  func(v *store.Version) { v.Actions[0].Recipe = "other" },
		"a cookbook": func(v *store.Version) { v.Inputs = []*store.Input{{Kind: store.Cookbook, Name: "app"}} },
	} {
		s := oldSite(t, "format-1-misread")
		action := &store.Action{Type: "template", Name: "/etc/motd", Path: "/etc/motd", Action: "create", Cookbook: "app", Recipe: "default"}
		v := &store.Version{Stage: 3, Actions: []*store.Action{action}, Durations: []int64{1},
			Run: store.Run{ID: runID(0), Node: "n1", Tool: store.Chef, Status: store.Success, Start: epoch, End: epoch, Total: 1}}
		spoil(v)
		raw := []byte(strings.TrimSpace(steady(0, 1)[0]))
		s.edit(func(w *store.Writer) {
			w.Add(&store.Message{Raw: raw, Time: epoch, Subject: runID(0), Phase: 3, Runs: []*store.Version{v}})
		})
		if name == "nothing" {
			s.hasFormat(1)
		} else {
			s.says(s.exits(1, "check").stdout, runID(0))
		}
	}

	s, random, found := oldSite(t, "format-1-misread"), seeded(1), 0
	file, messages := s.read(s.db), s.run("export")
	for range 30 {
		spoilt := []byte(file)
		spoilt[random.IntN(len(spoilt))] ^= 4
		s.write(s.db, string(spoilt))
		if s.try("check").code == 0 {
			s.run("ingest", "-") // the bit was in no value
		} else if found++; s.try("ingest", "-").code != 0 {
			if s.read(s.db) != string(spoilt) {
				t.Fatal("an upgrade that failed changed the archive")
			}
			s.run("check", "--repair")
		}
		s.hasFormat(2)
		s.holds(messages)
	}
	if found < 5 {
		t.Errorf("check found %d of 30 flipped bits", found)
	}
}

func TestSIGKILLDuringAnUpgrade(t *testing.T) {
	t.Parallel()
	s, random := oldSite(t, "format-1"), seeded(1)
	file, messages := s.read(s.db), s.run("export")
	began := time.Now()
	s.wait(s.start("ingest", "-"), 0)
	whole := time.Since(began)
	for range 12 {
		s.write(s.db, file)
		cmd := s.start("ingest", "-")
		time.Sleep(time.Duration(random.Int64N(int64(whole))))
		_ = cmd.Process.Kill() // it may have ended
		_ = cmd.Wait()
		if s.read(s.db) != file {
			s.hasFormat(2)
		}
		s.holds(messages)
	}
	s.write(s.db, file)
	s.run("ingest", "-")
	if s.hasFormat(2); exists(s.db + ".*") {
		t.Error("a draft is left")
	}
}

func TestAnUpgradeOnAFullDisk(t *testing.T) {
	t.Parallel()
	s, file := newSite(t), sample(t, "archives/format-1.db.gz")
	limit, free := s.smallDisk(t, len(file)>>10+120, 200)
	s.write(s.db, file)
	messages := s.run("export")
	s.append(join(steady(0, 1)))
	for _, command := range [][]string{{"ingest", s.log}, {"note", "--node", "app03", "hello"}, {"serve", "--listen", "127.0.0.1:0"}} {
		cmd := s.command(limit, command...)
		s.must(cmd.Start())
		stderr := s.wait(cmd, 4)
		s.says(stderr, "cannot upgrade the archive from format 1 to 2")
		s.says(stderr, "hint: free some space")
		if s.read(s.db) != file || exists(s.db+".*") {
			t.Fatalf("%s changed the archive, or left a draft", command[0])
		}
	}
	s.hasFormat(1)
	free()
	s.run("ingest", s.log)
	s.hasFormat(2)
	if got := s.run("export"); len(got) != len(messages)+len(s.read(s.log)) {
		t.Error("the log was not read once there was room")
	}
}

// smallDisk moves the archive to a file system of some KiB. Where none can be
// mounted, it returns a wrapper that limits a file to some blocks instead.
func (s *site) smallDisk(t *testing.T, kib, blocks int) (limit []string, free func()) {
	small := filepath.Join(s.dir, "small")
	s.must(os.Mkdir(small, 0o700))
	s.db = filepath.Join(small, "runlog.db")
	if runtime.GOOS != "linux" || exec.Command("mount", "-t", "tmpfs", "-o", fmt.Sprintf("size=%dk", kib), "tmpfs", small).Run() != nil {
		return []string{"sh", "-c", fmt.Sprintf(`ulimit -f %d && exec "$@"`, blocks), "sh"}, func() {}
	}
	t.Cleanup(func() { _ = exec.Command("umount", small).Run() })
	return nil, func() { s.must(exec.Command("mount", "-o", "remount,size=8m", small).Run()) }
}

func TestWritersAndReadersMeetAnUpgrade(t *testing.T) {
	t.Parallel()
	s := oldSite(t, "format-1")
	want, shown := lines(s.run("export")), s.run("show", "f98fc46b", "--json")
	var writers []*exec.Cmd
	for _, m := range steady(0, 3) {
		cmd := s.command(nil, "ingest", "-")
		cmd.Stdin = strings.NewReader(m)
		s.must(cmd.Start())
		writers, want = append(writers, cmd), append(want, m)
	}
	writers = append(writers, s.start("prune", "--keep", "1000w"), s.start("check", "--repair"))
	for upgraded := false; !upgraded; {
		s.view(func(r *store.Reader) { upgraded = r.Format() == 2 })
		s.says(s.run("show", "f98fc46b", "--json"), shown[:100])
	}
	for _, cmd := range writers {
		s.wait(cmd, 0)
	}
	s.hasFormat(2)
	if got := lines(s.run("export")); !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		t.Errorf("the archive has %d messages, want %d", len(got), len(want))
	}
}

func TestAnOldCopyThatIsPutBackUnderServeIsUpgraded(t *testing.T) {
	t.Parallel()
	s, old := newSite(t), oldSite(t, "format-1-misread")
	cmd, url := s.serve(t)
	want := join(steady(0, 1)) + old.run("export")
	s.must(os.Rename(old.db, s.db))
	response, err := http.Post(url, "application/json", strings.NewReader(steady(0, 1)[0]))
	s.must(err)
	s.must(response.Body.Close())
	s.must(cmd.Process.Signal(syscall.SIGTERM))
	s.wait(cmd, 0)
	s.hasFormat(2)
	s.holds(want)
}
