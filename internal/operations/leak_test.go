package operations

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const leaked = "Hunter2Hunter2"

func TestPruneSaysWhereTheSecretsStillAre(t *testing.T) {
	for _, name := range []string{"named", "unnamed"} {
		s, log := newSite(t), lines(sample(t, "secrets/prune-"+name+".json.gz"))
		s.write(s.log+".2.gz", zipped(log[0]))
		s.write(s.log+".1.gz", zipped(log[1]))
		s.write(s.log, log[2]+log[3]+"half of "+leaked+"\nunrelated\n")
		s.exits(3, "ingest", s.log)
		s.run("check", "--repair")
		s.write(s.log+".bak", log[1])

		got := s.json("prune", "--run", "6721b7dc", "--dry-run")
		if counts := got.Get("[secrets,secrets_left,in_runs,rejected_removed,rejected_left].@ugly").Raw; !strings.HasPrefix(counts, `[1,1,["6545724b-`) ||
			!strings.HasSuffix(counts, `"],1,1]`) {
			t.Errorf("%s: prune says %s", name, got)
		}
		said := s.run("prune", "--run", "6721b7dc")
		for _, want := range []string{"6545724b", s.log + ",", s.log + ".1.gz", s.log + ".bak", "runlog.db.old", "export --rejected", "must be changed"} {
			s.says(said, want)
		}
		if shown := said + s.run("why", "/etc/snmp/snmpd.conf") + s.run("export", "--rejected"); strings.Contains(shown, leaked) ||
			strings.Contains(said, ".2.gz") {
			t.Errorf("%s: %s", name, shown)
		}
		s.says(s.run("prune", "--run", "6545724b"), "No other run holds")
		if strings.Contains(s.run("export"), leaked) {
			t.Errorf("%s: the secret is left in the archive", name)
		}
	}
}

// prunedSite has read six runs and kept three. It returns a backup of all six.
func prunedSite(t *testing.T) (s *site, backup string) {
	s = newSite(t)
	s.write(s.log, sample(t, "secrets/prune-undone.json.gz"))
	s.run("ingest", s.log)
	backup = s.run("export")
	s.run("prune", "--run", "e758cc20")
	s.run("prune", "--keep", "1s")
	return s, backup
}

func (s *site) hasRuns(want int64, when string) {
	s.t.Helper()
	if got := s.json("runs").Get("#").Int(); got != want {
		s.t.Fatalf("%s, there are %d runs, want %d", when, got, want)
	}
}

func TestPrunedRunsStayOutOfAnEditedLog(t *testing.T) {
	s, backup := prunedSite(t)
	s.write(s.log, strings.ReplaceAll(s.read(s.log), `"duration":"5"`, `"duration":"6"`))
	if o := s.exits(0, "ingest", s.log); o.stderr != "" {
		t.Errorf("it warns: %s", o.stderr)
	}
	s.hasRuns(3, "after an edit")

	// A run that was never pruned comes in, even from among those that were.
	s.must(os.Remove(s.log))
	s.write(s.log, strings.ReplaceAll(backup, `"duration":"5"`, `"duration":"7"`)+strings.ReplaceAll(lines(backup)[3], "e758cc20", "0000aaaa"))
	if got := s.json("ingest").Get("kept_out").Int(); got != 3 {
		t.Errorf("%d messages were kept out", got)
	}
	s.hasRuns(4, "after the log was replaced")

	restored := newSite(t)
	restored.pipe(s.run("export"), "ingest", "-")
	restored.run("ingest", s.log)
	restored.hasRuns(4, "in a restored archive")

	s.says(restored.pipe(backup, "ingest", "-").stderr, "brought back 3 pruned runs")
	s.write(filepath.Join(s.dir, "backup"), backup)
	s.says(s.exits(0, "ingest", filepath.Join(s.dir, "backup")).stderr, "brought back 3 pruned runs")
	s.hasRuns(7, "after a backup")
	s.run("check")
}

func TestPrunedRunsStayOutAfterARepair(t *testing.T) {
	const pageSize = 4096
	s, _ := prunedSite(t)
	s.append(join(steady(0, 300))) // enough to give the messages pages of their own
	s.run("ingest", s.log)
	sound, rereads := s.read(s.db), 0
	for at := 2 * pageSize; at < len(sound); at += pageSize {
		s.write(s.db, sound[:at]+strings.Repeat("\x00", pageSize)+sound[at+pageSize:])
		if o := s.try("check", "--repair", "--json"); !strings.Contains(o.stdout, `"reread": true`) {
			continue
		}
		rereads++
		s.run("ingest", s.log)
		s.hasRuns(303, "after a repair")
	}
	if rereads == 0 {
		t.Error("no repair had the log read again")
	}
}

func TestPrunedAnsibleRunStaysOutOfItsFolder(t *testing.T) {
	s, folder := newSite(t), t.TempDir()
	first, second := sample(t, "ansible/posix-jsonl/run1.jsonl.gz"), sample(t, "ansible/posix-jsonl/run2.jsonl.gz")
	s.write(filepath.Join(folder, "1.jsonl"), first)
	s.write(filepath.Join(folder, "2.jsonl"), second)
	s.run("ingest", folder)
	id := s.json("show").Get("run_id").Str
	s.run("prune", "--run", id)
	s.write(filepath.Join(folder, "both.jsonl"), "\n"+first+second)
	if got := s.json("ingest", folder); got.Get("kept_out").Int() == 0 || got.Get("messages").Int() > 0 {
		t.Errorf("ingest says %s", got)
	}
	s.exits(1, "show", id)
	s.says(s.pipe(second, "ingest", "-").stderr, "brought back pruned runs")
	s.run("show", id)
}
