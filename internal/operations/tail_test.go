package operations

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestRotationLosesAndDoublesNothing(t *testing.T) {
	m := steady(0, 8)
	rename := func(s *site, suffix string) { s.must(os.Rename(s.log, s.log+suffix)) }
	// Each starts with two messages read and a third unread, and ends with all in some file.
	for name, rotate := range map[string]func(s *site){
		"appended": func(s *site) { s.append(join(m[3:])) },
		"renamed":  func(s *site) { rename(s, ".1"); s.append(join(m[3:])) },
		"dated":    func(s *site) { rename(s, "-20261004"); s.append(join(m[3:])) },
		"twice": func(s *site) {
			s.write(s.log+".2.gz", zipped(s.read(s.log)))
			s.write(s.log+".1", join(m[3:5]))
			s.must(os.Remove(s.log))
			s.append(join(m[5:]))
		},
		"copied and truncated, then grown past the offset": func(s *site) {
			s.write(s.log+".1", s.read(s.log))
			s.write(s.log, join(m[3:]))
		},
		"with the live file yet to come": func(s *site) { s.append(join(m[3:])); rename(s, ".1") },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			s.append(join(m[:2]))
			s.run("ingest", s.log)
			s.append(m[2])
			rotate(s)
			if got := s.json("ingest", s.log); got.Get("messages").Int() != 6 || got.Get("duplicates").Int() != 0 {
				t.Errorf("ingest said %s", got)
			}
			s.holds(join(m))
		})
	}
}

func TestAFileWithTheSameFirstBytesIsReadAgain(t *testing.T) {
	s, m := newSite(t), steady(0, 6)
	s.append(join(m[:3]))
	s.run("ingest", s.log)
	s.write(s.log, m[0]+join(m[3:]))
	s.run("ingest", s.log)
	s.holds(join(m))
}

func compressWith(program, extension string) string {
	path, _ := exec.LookPath(program)
	return fmt.Sprintf("create\ncompress\ncompresscmd %s\ncompressext %s", path, extension)
}

func TestLogrotate(t *testing.T) {
	if _, err := exec.LookPath("logrotate"); err != nil {
		t.Skip(err)
	}
	for _, options := range []string{"create", "create\ncompress", "create\ncompress\ndelaycompress", "copytruncate\ncompress",
		"create\ncompress\ndateext\ndateformat -%Y%m%d-%s", compressWith("xz", ".xz"), compressWith("bzip2", ".bz2"), compressWith("zstd", ".zst")} {
		t.Run(options, func(t *testing.T) {
			if strings.Contains(options, "compresscmd \n") {
				t.Skip("this compressor is not installed")
			}
			t.Parallel()
			s, m := newSite(t), steady(0, 9)
			duplicates := int64(0)
			for i, message := range m {
				s.append(message)
				if i%4 == 0 {
					duplicates += s.json("ingest", s.log).Get("duplicates").Int()
				}
				if i%2 == 1 && (i == 3 || !strings.Contains(options, "dateext")) { // a dated name comes once a second
					s.logrotate(options)
				}
			}
			if s.holds(join(m)); duplicates != 0 {
				t.Errorf("%d messages were read twice", duplicates)
			}
		})
	}
}

func TestHalfAMessage(t *testing.T) {
	m := steady(0, 2)
	half, rest := m[1][:100], m[1][100:]
	s := newSite(t)
	s.append(m[0] + half)
	s.run("ingest", s.log)
	s.holds(m[0])
	s.append(strings.TrimSuffix(rest, "\n"))
	s.run("ingest", s.log)
	s.holds(join(m))

	s = newSite(t)
	if o := s.pipe(m[0]+half, "ingest", "-"); o.code != 3 {
		t.Errorf("from a pipe: exit %d", o.code)
	}
	for suffix, content := range map[string]string{".1": m[0] + half, ".1.gz": zipped(m[0] + half)} {
		s = newSite(t)
		s.write(s.log+suffix, content)
		s.append(m[1])
		s.says(s.exits(3, "ingest", s.log).stderr, "cut off")
		s.run("ingest", s.log)
		s.holds(join(m))
	}
}

func TestAFaultIsReportedOnceAndCostsNoWholeMessage(t *testing.T) {
	m := steady(0, 3)
	for name, fault := range map[string]string{"torn": m[1][:150], "NULs": strings.Repeat("\x00", 4096), "both": m[1][:150] + "\x00\x00\x00"} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.append(m[0] + fault + m[1])
			s.says(s.exits(3, "ingest", s.log).stderr, "runs.json:2: ")
			s.append(m[2])
			s.write(s.log+".1.gz", zipped(s.read(s.log)))
			s.write(s.log, "")
			if o := s.exits(0, "ingest", s.log); o.stdout+o.stderr != "" {
				t.Errorf("cron would mail %q", o.stdout+o.stderr)
			}
			s.holds(join(m))
			s.says(s.run("export", "--rejected"), fault[:100])
		})
	}
}

func TestRejectedInputHasACap(t *testing.T) {
	s, noise := newSite(t), seeded(1)
	for i := range 12 {
		line := make([]byte, 600_000)
		for i := range line {
			line[i] = 'a' + byte(noise.IntN(26))
		}
		s.append(fmt.Sprintf("line%02d %s\n%s", i, line, steady(i, i+1)[0]))
	}
	s.exits(3, "ingest", s.log)
	if kept := s.run("export", "--rejected"); strings.Contains(kept, "line00 ") || !strings.Contains(kept, "line11 ") {
		t.Errorf("%d bytes are kept, which should be the newest alone", len(kept))
	}
	s.run("check")
}

func TestAWrongClockIsWarnedOfOnce(t *testing.T) {
	future := int(time.Since(epoch).Hours()) + 48
	for want, n := range map[string]int{"in the future": future, "before the run that precedes it": 1} {
		s := newSite(t)
		s.append(join(steady(5, 7)))
		s.run("ingest", s.log)
		s.append(join(steady(n, n+2)))
		if warned := s.exits(0, "ingest", s.log).stderr; strings.Count(warned, want) != 1 {
			t.Errorf("want %q once, got %q", want, warned)
		}
		if again := s.exits(0, "ingest", s.log).stderr; again != "" {
			t.Errorf("warned again: %s", again)
		}
	}
}

func TestFindingTheFiles(t *testing.T) {
	s := newSite(t)
	config := filepath.Join(s.dir, "client.rb")
	s.write(config, "log_level :info\n")
	o := s.exits(2, "ingest", "--config", config)
	s.says(o.stderr, config)
	s.says(o.stderr, "output_locations")
	marker := filepath.ToSlash(filepath.Join(s.dir, "ran"))
	s.write(config, "data_collector.output_locations({ files: [`touch "+marker+"`] })\n")
	s.says(s.exits(2, "ingest", "--config", config).stderr, "only Ruby")
	if _, err := os.Stat(marker); err == nil {
		t.Error("the config was run")
	}

	m := steady(0, 2)
	s.append(m[0])
	s.must(os.Mkdir(filepath.Join(s.dir, "client.d"), 0o700))
	s.write(config, "")
	s.write(filepath.Join(s.dir, "client.d", "log.rb"), "data_collector[:output_locations] = { :files => ['"+filepath.ToSlash(s.log)+"'] }\n")
	s.run("ingest", "--config", s.dir)
	s.append(m[1])
	s.must(os.RemoveAll(filepath.Join(s.dir, "client.d")))
	s.run("ingest", "--config", s.dir) // it has been read before
	s.holds(join(m))
}

// Rotation falls between messages, but an ingest may see any part of one.
func TestAnySplitIntoAppendsAndRotationsGivesTheSameArchive(t *testing.T) {
	text := sample(t, "app03/data-collector.json")
	whole := newSite(t)
	whole.append(text)
	whole.run("ingest", whole.log)
	want := whole.answers()
	property(t, 12, func(rt *rapid.T) {
		s, rotations := siteIn(rt, t.TempDir()), 0
		s.append("")
		for _, line := range lines(text) {
			cut := rapid.IntRange(0, len(line)).Draw(rt, "cut")
			for _, part := range []string{line[:cut], line[cut:]} {
				if s.append(part); rapid.IntRange(0, 3).Draw(rt, "ingest") == 0 {
					s.run("ingest", s.log)
				}
			}
			if way := rapid.IntRange(0, 8).Draw(rt, "rotation"); way < 3 {
				s.rotate(rotations, way)
				rotations++
			}
		}
		s.run("ingest", s.log)
		if s.holds(text); s.answers() != want {
			rt.Fatalf("the answers differ")
		}
	})
}

// rotate moves the older files up, and the live one to .1 in one of three ways.
func (s *site) rotate(older, way int) {
	for n := older; n > 0; n-- {
		from, to := fmt.Sprintf("%s.%d", s.log, n), fmt.Sprintf("%s.%d.gz", s.log, n+1)
		if os.Rename(from+".gz", to) != nil {
			s.write(to, zipped(s.read(from)))
			s.must(os.Remove(from))
		}
	}
	switch way {
	case 0:
		s.must(os.Rename(s.log, s.log+".1"))
	case 1:
		s.write(s.log+".1", s.read(s.log))
	case 2:
		s.write(s.log+".1.gz", zipped(s.read(s.log)))
	}
	s.write(s.log, "")
}
