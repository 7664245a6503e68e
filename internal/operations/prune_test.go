package operations

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// causes returns what why says about each file and each resource of the last run.
func (s *site) causes() string {
	s.t.Helper()
	var out strings.Builder
	out.WriteString(s.json("files", "--all").Get("#.[path,resource,state,run_id,cause.kind,cause.certainty]").Raw)
	for _, resource := range s.json("show").Get("resources.#.resource").Array() {
		fmt.Fprintln(&out, s.json("why", resource.Str).Get("[resource,run_id,causes.#.[kind,certainty,summary]]").Raw)
	}
	return out.String()
}

func (s *site) size() int64 {
	info, err := os.Stat(s.db)
	s.must(err)
	return info.Size()
}

func TestPruneKeepsTheCauseOfEachLastChange(t *testing.T) {
	for _, name := range []string{"web01/data-collector.json", "db01/data-collector.json", "dropin/mixed/data-collector.json.gz"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			s.append(sample(t, name))
			s.run("ingest", s.log)
			want := s.causes()
			if s.json("prune", "--keep", "1h").Get("runs").Int() == 0 {
				t.Error("nothing was removed")
			}
			if got := s.causes(); got != want {
				t.Errorf("before:\n%s\nafter:\n%s", want, got)
			}
			s.run("check")
		})
	}
}

func TestPruneByAge(t *testing.T) {
	s := newSite(t)
	s.append(converge("n1", 0, nil, file("/etc/retired", "a", "a")) + join(steady(1, 2000)))
	s.append(`{"event_type":"node_ping","entity_uuid":"e1","node_name":"n1","@timestamp":"2020-01-01T00:00:00Z"}` + "\n")
	s.run("ingest", s.log)
	s.must(os.Chmod(s.db, 0o640))
	backup, file, size := s.run("export"), s.read(s.db), s.size()

	// The runs are years old, so the day counts back from the latest.
	dry := s.json("prune", "--keep", "1d", "--dry-run")
	if s.read(s.db) != file {
		t.Fatal("a dry run changed the archive")
	}
	done := s.json("prune", "--keep", "1d")
	const counts = "[runs,messages,kept_runs,spared_runs]"
	if got := done.Get(counts).Raw; got != "[1974,1975,26,1]" || dry.Get(counts).Raw != got {
		t.Errorf("prune said %s, and the dry run %s", got, dry.Get(counts).Raw)
	}
	if info, _ := os.Stat(s.db); s.size() > size/4 || runtime.GOOS != "windows" && info.Mode().Perm() != 0o640 {
		t.Errorf("the file went from %d to %d bytes, with mode %v", size, s.size(), info.Mode())
	}
	s.run("why", "/etc/retired")

	s.append(join(steady(2000, 2010)))
	s.write(s.log+".1.gz", zipped(s.read(s.log)))
	s.write(s.log, "")
	if got := s.json("ingest", s.log).Get("messages").Int(); got != 10 {
		t.Errorf("the same log brought %d messages", got)
	}
	s.run("prune", "--keep", "1d")
	if got := strings.Count(s.run("export"), "runlog_gap"); got != 1 {
		t.Errorf("two prunes left %d gaps", got)
	}
	s.write(filepath.Join(s.dir, "backup"), backup)
	s.run("ingest", filepath.Join(s.dir, "backup"))
	if got := s.json("runs").Get("#").Int(); got != 2010 {
		t.Errorf("the backup brought the runs to %d", got)
	}
	if s.run("prune", "--keep", "1000w"); strings.Contains(s.run("export"), "runlog_gap") {
		t.Error("a gap that is closed was kept")
	}
	if left, _ := filepath.Glob(s.db + ".*"); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestAPrunedChangeIsNotTakenForDrift(t *testing.T) {
	s := newSite(t)
	s.append(converge("n1", 1, nil, file("/etc/a", "a", "a")) + converge("n1", 2, nil, file("/etc/a", "a", "b")) + converge("n1", 3, nil, file("/etc/a", "b", "c")))
	s.run("ingest", s.log)
	s.run("prune", "--run", runID(2))
	restored := newSite(t)
	restored.append(s.run("export"))
	restored.run("ingest", restored.log)
	for _, s := range []*site{s, restored} {
		why := s.json("why", "/etc/a")
		if why.Get(`causes.#(kind=="drift")`).Exists() || why.Get(`causes.#(certainty=="certain")`).Exists() || s.json("drift").Get("#").Int() > 0 {
			t.Errorf("why said %s, and drift %s", why.Get("causes"), s.json("drift"))
		}
	}
}

func TestPruneOfARunOrANodeLeavesNoneOfItsBytes(t *testing.T) {
	const secret = "Zq8-leaked-Xv41"
	leak := converge("retired-node", 50, object{"db": object{"password": secret}})
	for _, flags := range [][]string{{"--run", runID(50)}, {"--node", "retired", "--all"}} {
		s, kept := newSite(t), join(steady(0, 3))
		s.append(kept + leak + leak[:len(leak)-20] + "\nunrelated\n")
		s.exits(3, "ingest", s.log)
		s.run("note", "--run", runID(50), "a remark")
		s.says(s.read(s.db), secret)
		s.run(append([]string{"prune"}, flags...)...)
		s.run("ingest", s.log)
		all := s.read(s.db) + s.run("export") + s.run("export", "--rejected")
		if strings.Contains(all, secret) || strings.Contains(all, runID(50)) || flags[0] == "--node" && strings.Contains(all, "retired-node") {
			t.Errorf("%v left something", flags)
		}
		s.says(s.run("export"), kept)
		s.says(s.run("export", "--rejected"), "unrelated")
		s.run("check")
	}
}

func TestASecretInAKeptDiffStaysMasked(t *testing.T) {
	const secret = "Zq8-leaked-Xv41"
	s, change := newSite(t), file("/etc/a", "a", "b")
	change["delta"] = `@@ -1 +1 @@\n-` + secret + `\n+none`
	s.append(converge("n1", 1, object{"db": object{"password": secret}}) + converge("n1", 2, nil, change))
	s.run("ingest", s.log)
	if got := s.json("prune", "--run", runID(1)).Get("secrets_left").Int(); got != 1 {
		t.Errorf("%d secrets are said to be left", got)
	}
	s.run("check", "--repair")
	s.says(s.run("why", "/etc/a", "--reveal"), secret)
	if strings.Contains(s.run("why", "/etc/a"), secret) {
		t.Error("the secret is shown")
	}
}

func TestPruneOfEveryFormat(t *testing.T) {
	t.Parallel()
	s := everything(t)
	ask := func() string {
		return s.json("files").Get("#.[path,state,run_id,cause.kind,cause.certainty]").Raw + s.run("policy", "--node", "db01.example.test", "--tool", "chef", "--json")
	}
	want := ask()
	if s.run("prune", "--keep", "1s"); ask() != want {
		t.Errorf("before: %s\nafter: %s", want, ask())
	}
	for _, tool := range []string{"ansible", "ganeti"} {
		id := s.json("show", "--tool", tool).Get("run_id").Str
		s.run("prune", "--run", id)
		s.exits(1, "show", id)
	}
	s.run("prune", "--node", "db01.example.test", "--tool", "chef", "--all")
	if strings.Contains(s.run("export"), "cookbook_locks") {
		t.Error("a lock outlived all its runs")
	}
	s.run("check")
}

func TestPruneNeedsToBeToldWhat(t *testing.T) {
	s := newSite(t)
	s.exits(4, "prune", "--keep", "1d")
	s.append(join(steady(0, 2)))
	s.run("ingest", s.log)
	for _, flags := range [][]string{{}, {"--all"}, {"--node", "n1"}, {"--keep", "90"}, {"--keep", "-1d"}, {"--run", ""}, {"--keep", "1d", "--run", "last"}} {
		s.exits(2, append([]string{"prune"}, flags...)...)
	}
	s.exits(1, "prune", "--run", "ffff")
	s.exits(1, "prune", "--node", "n2", "--all")
	s.holds(s.read(s.log))
	s.run("prune", "--node", "n1", "--all")
	if left := lines(s.run("export")); len(left) != 1 || !strings.Contains(left[0], "runlog_pruned") {
		t.Errorf("the export has %q", left)
	}
	s.write(s.log, "\n"+s.read(s.log))
	s.run("ingest", s.log)
	s.hasRuns(0, "after an edit of a retired node's log")
	s.run("check")
}
