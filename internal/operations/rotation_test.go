package operations

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// logrotate rotates the site's log by a rule.
func (s *site) logrotate(rule string) {
	s.t.Helper()
	config := filepath.Join(s.dir, "logrotate.conf")
	s.write(config, fmt.Sprintf("%q {\nrotate 9\n%s\n}\n", s.log, strings.ReplaceAll(rule, ";", "\n")))
	if out, err := exec.Command("logrotate", "-f", "-s", filepath.Join(s.dir, "state"), config).CombinedOutput(); err != nil {
		s.t.Fatalf("%v: %s", err, out)
	}
}

// ingestsQuietly fails on a warning, and on a message that is read twice.
func (s *site) ingestsQuietly(args ...string) {
	s.t.Helper()
	o := s.exits(0, append([]string{"ingest", "--json"}, args...)...)
	if o.stderr != "" || !strings.Contains(o.stdout, `"duplicates": 0`) {
		s.t.Fatalf("ingest said %s%s", o.stdout, o.stderr)
	}
}

func TestARotatedLogIsFoundWhateverItsName(t *testing.T) {
	if _, err := exec.LookPath("logrotate"); err != nil {
		t.Skip(err)
	}
	// A # stands for the number of the rotation, as a date is the same throughout a test.
	names := []string{"extension .json", "addextension .json", "dateext;extension .json;dateformat -%Y%m%d-#", "olddir old;createolddir",
		"dateext;dateformat -%Y%m#", "dateext;dateformat -%Y-%V-#", "dateext;dateformat -%d-%m-%Y-#", "dateext;dateformat .%Y.%m.%d.#",
		"dateext;dateformat -%Y%m%dT%H%M%S#"}
	for _, name := range names {
		for _, way := range []string{"create", "create;compress", "nocreate;compress;delaycompress", "copytruncate"} {
			t.Run(name+";"+way, func(t *testing.T) {
				t.Parallel()
				s, m, rotations := newSite(t), steady(0, 7), 0
				rotate := func() {
					rotations++
					s.logrotate(strings.ReplaceAll(name, "#", fmt.Sprint(rotations)) + ";" + way)
				}
				s.append(m[0])
				s.ingestsQuietly(s.log)
				s.append(m[1])
				rotate()
				s.append(m[2]) // in a file that ingest never sees under the live name
				rotate()
				s.append(m[3])
				s.ingestsQuietly(s.log)
				rotate()
				s.append("")
				s.ingestsQuietly(s.log) // an empty log, which no content can identify
				s.append(m[4])
				rotate()
				s.append(m[5])
				s.ingestsQuietly(s.log)
				s.append(m[6])
				s.ingestsQuietly(s.log)
				s.holds(join(m))
			})
		}
	}
}

func TestAnotherLogIsNotTakenForARotatedOne(t *testing.T) {
	s, m := newSite(t), steady(0, 3)
	s.append("")
	s.ingestsQuietly(s.log)
	s.append(m[0])
	s.must(os.Mkdir(filepath.Join(s.dir, "n2"), 0o700))
	for _, other := range []string{"runs-2.json", "runs2.json", "n2/runs.json", "n2/runs.json.1"} {
		s.write(filepath.Join(s.dir, other), converge("n2", 9, nil))
	}
	s.ingestsQuietly(s.log)
	s.append(m[1])
	s.must(os.Rename(s.log, filepath.Join(s.dir, "saved")))
	s.append(m[2])
	s.ingestsQuietly(s.log)
	s.holds(join(m))
}

// Run 1 changes the file, and is in the log that goes out of reach.
func siteWithALostRun(t *testing.T) (s *site, moved, next string) {
	s, moved = newSite(t), filepath.Join(t.TempDir(), "runs.json.1")
	s.append(converge("n1", 0, nil, file("/etc/motd", "", "a")))
	s.ingestsQuietly(s.log)
	s.append(converge("n1", 1, nil, file("/etc/motd", "a", "b")))
	s.must(os.Rename(s.log, moved))
	return s, moved, converge("n1", 2, nil, file("/etc/motd", "b", "b"))
}

func TestALogOutOfReachLeavesAGap(t *testing.T) {
	for _, c := range []struct{ emptyFirst, asFolder bool }{{false, false}, {true, false}, {false, true}} {
		s, moved, next := siteWithALostRun(t)
		path := s.log
		if c.asFolder {
			path = s.dir
		}
		if s.append(""); !c.emptyFirst {
			s.append(next)
		}
		s.says(s.exits(0, "ingest", path).stderr, "a gap is recorded for n1 after 2020-01-01T00:00:00Z")
		if c.emptyFirst {
			if got := s.json("drift", "--live", "--root", s.dir).Raw; got != "[]\n" {
				t.Errorf("the disk is compared with a run that may not be the last: %s", got)
			}
			s.append(next)
		}
		s.ingestsQuietly(s.log)
		s.says(s.run("why", "/etc/motd"), "its content is not as run 00000000 left it; runs since then have been pruned or lost")
		s.append(converge("n1", 3, nil, file("/etc/motd", "edited", "b")))
		s.ingestsQuietly(s.log)
		s.run("check")
		for range 2 {
			if got := s.json("drift").Get("#.run_id").Raw; got != `["`+runID(3)+`"]` {
				t.Errorf("%+v: drift is in %s", c, got)
			}
			s.run("check", "--repair")
			s.must(os.Remove(s.db + ".old"))
		}

		s.says(s.run("diff", runID(0), runID(2)), "pruned")
		s.run("ingest", moved)
		if got := s.run("diff", runID(0), runID(2)); strings.Contains(got, "pruned") {
			t.Errorf("%+v: the gap stays open:\n%s", c, got)
		}
	}
}

func TestATruncatedLogLeavesAGap(t *testing.T) {
	s, m := newSite(t), steady(0, 6)
	s.append(join(m[:2]))
	s.ingestsQuietly(s.log)
	s.write(s.log, join(m[3:]))
	s.says(s.exits(0, "ingest").stderr, "was replaced")
	s.holds(join(m[:2]) + `{"message_type":"runlog_gap","node_name":"n1","tool":"chef","from":"2020-01-01T01:00:01Z","to":"2020-01-01T02:59:59Z","runs":1}` + "\n" + join(m[3:]))
}

func TestAFolderThatWasNamedIsSearched(t *testing.T) {
	s, moved, next := siteWithALostRun(t)
	s.append(next)
	if o := s.exits(0, "ingest", s.log, filepath.Dir(moved)); o.stderr != "" || strings.Contains(s.run("export"), "runlog_gap") {
		t.Errorf("a gap, or %s", o.stderr)
	}
}

func TestAnEditedOrRemovedLogLeavesNoGap(t *testing.T) {
	s, m := newSite(t), steady(0, 4)
	s.append(join(m[:3]))
	s.ingestsQuietly(s.log)
	s.must(os.Remove(s.log))
	s.ingestsQuietly()
	s.append(m[1] + m[3])
	if o := s.exits(0, "ingest"); o.stderr != "" {
		t.Error(o.stderr)
	}
	s.holds(join(m))
}

func TestALostLogOfAnsibleIsWarnedOf(t *testing.T) {
	s := newSite(t)
	for _, name := range []string{"probe", "free"} { // written over in place
		s.write(s.log, sample(t, "ansible/awkward/"+name+".jsonl.gz"))
		s.ingestsQuietly(s.log)
	}
	s.must(os.Rename(s.log, filepath.Join(t.TempDir(), "gone")))
	s.append("")
	s.says(s.exits(0, "ingest").stderr, "was replaced")
	s.ingestsQuietly()
}
