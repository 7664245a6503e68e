package tail

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"runlog/ingest/internal/frame"
)

const bad, half = "not json\n", `{"half":"a mess`

// Each case starts after message 1 and a fault have been read from the live file.
func TestRotation(t *testing.T) {
	for name, test := range map[string]func(l *log){
		"appended": func(l *log) {
			l.add(msg(2))
			l.unread(len(msg(2)))
			l.expect(msg(2))
			l.unread(0)
		},
		"renamed with unread runs": func(l *log) {
			l.add(msg(2))
			l.rename("", ".1")
			l.add(msg(3))
			l.unread(len(msgs(2, 3)))
			l.expect(msgs(2, 3))
		},
		"rotated twice, the older gzipped": func(l *log) {
			l.add(msg(2))
			l.compress("", ".2.gz")
			l.write(".1", msg(3))
			l.add(msg(4))
			l.expect(msgs(2, 4))
			l.rename(".2.gz", ".3.gz")
			l.compress(".1", ".2.gz")
			l.unread(0)
			l.expect()
		},
		"dated": func(l *log) {
			l.compress("", "-20261004.gz")
			l.write("-20261011", msg(3))
			l.write("-20261005", msg(2))
			l.add(msg(4))
			l.expect(msgs(2, 4))
		},
		"copied and truncated": func(l *log) {
			l.add(msg(2))
			l.copyTruncate(".1")
			l.add(msg(3))
			l.expect(msgs(2, 3))
		},
		"copy still being made": func(l *log) {
			l.add(msg(2))
			l.write(".1", l.text("")[:len(msg(1))+100])
			l.expect(msg(2))
			l.copyTruncate(".1")
			l.unread(0)
			l.expect()
		},
		"gzip still being written": func(l *log) {
			l.add(msg(2))
			l.rename("", ".1")
			whole := zipped(l.text(".1"))
			l.write(".1.gz", whole[:len(whole)-200])
			l.expect(msg(2))
			l.compress(".1", ".1.gz")
			l.expect()
		},
		"truncated and grown past the offset, with the same first bytes": func(l *log) {
			l.write("", msgs(2, 4))
			l.expect(msgs(2, 4))
		},
		"rewritten in the middle, at the same size": func(l *log) {
			l.write("", msg(2)+bad)
			l.expect(msg(2), "!")
		},
		"touched": func(l *log) {
			l.check(os.Chtimes(l.path, time.Time{}, time.Now().Add(-time.Hour)))
			l.expect()
		},
		"away for a moment": func(l *log) {
			away := filepath.Join(l.t.(*testing.T).TempDir(), "away")
			l.check(os.Rename(l.path, away))
			if _, err := Read(l.path, l.state(), Options{}, nil); !errors.Is(err, fs.ErrNotExist) {
				l.t.Fatalf("got %v for a missing file", err)
			}
			l.write(".1", msg(0))
			l.expect(msg(0))
			l.check(os.Rename(away, l.path))
			l.expect()
		},
		"renamed to anything, and back": func(l *log) {
			l.add(msg(2))
			l.rename("", ".away")
			if got := l.read(); len(got) != 1 {
				l.t.Fatalf("got %d frames", len(got))
			}
			l.rename(".away", "")
			l.add(msg(3))
			l.expect(msg(3))
			l.add(msg(4))
			l.rename("", ".again")
			l.add(msg(5))
			l.unread(len(msgs(4, 5)))
			l.expect(msgs(4, 5))
		},
		"half a message completed": func(l *log) {
			l.add(msg(2)[:50])
			l.expect()
			l.unread(0)
			l.add(strings.TrimSpace(msg(2)[50:]))
			l.expect(msg(2))
			l.add("\n")
			l.unread(0)
			l.expect()
		},
		"half a message rotated": func(l *log) {
			l.add(half)
			l.expect()
			l.rename("", ".1")
			l.expect("!")
			l.compress(".1", ".2.gz")
			l.expect()
		},
		"a new file that starts like a rejected half": func(l *log) {
			l.write(".1", msg(2)[:50])
			l.check(os.Chtimes(l.path+".1", time.Time{}, time.Now().Add(-time.Hour)))
			l.expect("!")
			l.write("", msg(2))
			l.expect(msg(2))
		},
		"gzip cut off": func(l *log) {
			whole := zipped(msgs(2, 3))
			l.write(".1.gz", whole[:len(whole)-200])
			l.expect(msg(2), "!")
			l.check(os.Chtimes(l.path+".1.gz", time.Time{}, time.Now().Add(-time.Hour)))
			l.expect()
			l.write(".1.gz", whole)
			l.expect(msg(3))
		},
		"gzip damaged": func(l *log) {
			whole := zipped(msg(2))
			l.write(".1.gz", whole[:len(whole)-8]+"12345678")
			l.write(".2.gz", gzipMagic+"no header follows")
			l.expect("!", msg(2), "!")
		},
		"renamed while being read": func(l *log) {
			l.add(msg(2))
			got := l.read(func() { l.add(msg(3)); l.rename("", ".1"); l.add(msg(4)) })
			if strings.Join(got, "\n")+"\n" != msgs(2, 4) {
				l.t.Fatalf("got %d frames", len(got))
			}
			l.expect()
		},
		"truncated while being read": func(l *log) {
			l.add(msgs(2, 20))
			fresh := `{"fresh":1}` + "\n"
			got := l.read(func() { l.copyTruncate(".1"); l.add(fresh + msgs(21, 50)) })
			if strings.Join(got, "\n")+"\n" != msgs(2, 20)+fresh+msgs(21, 50) {
				l.t.Fatalf("got %d frames", len(got))
			}
			l.expect()
		},
		"other files with the prefix": func(l *log) {
			for _, suffix := range []string{"0", "-1", ".bak", ".1.tmp", ".gz", "-99999999", ".1x"} {
				l.write(suffix, msg(9))
			}
			l.expect()
		},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLog(t, t.TempDir())
			l.add(msg(1) + bad)
			l.expect(msg(1), "!")
			test(l)
		})
	}
}

func TestAReadThatDiesAmongStraysIsFinished(t *testing.T) {
	for frames := range 7 {
		l := newLog(t, t.TempDir())
		l.options.Lost = func(bool) { t.Error("the log was given up") }
		l.add(msg(0))
		l.expect(msg(0))
		l.add(msgs(1, 2))
		l.rename("", ".2026.1")
		l.write(".2026.2.gz", zipped(msgs(3, 4)))
		l.write(".2026.3", msg(5))
		l.add(msg(6))
		left := frames
		_, _ = Read(l.path, l.state(), l.options, func(_ frame.Frame, _ string, after func() State) error {
			if left--; left < 0 {
				return errors.New("died")
			}
			l.store(after())
			return nil
		})
		l.expect(msgs(frames+1, 6))
	}
}

func TestLargeFile(t *testing.T) {
	l := newLog(t, t.TempDir())
	l.add(msgs(1000, 2100))
	var done, total int64
	l.options.Progress = func(d, t int64) { done, total = d, t }
	l.expect(msgs(1000, 2100))
	if size := int64(len(l.text(""))); done != size || total != size || size <= checkWhole {
		t.Errorf("progress ended at %d of %d, for %d bytes", done, total, size)
	}
	l.add(msg(2101))
	l.expect(msg(2101))

	// Only ctime tells of this one.
	time.Sleep(clockTick(time.Unix(0, 1)))
	l.expect()
	info, err := os.Stat(l.path)
	l.check(err)
	rewritten := strings.Replace(l.text(""), `"n":1500`, `"n":9500`, 1)
	l.write("", rewritten)
	if _, changed := identity(info); changed != 0 {
		l.check(os.Chtimes(l.path, time.Time{}, info.ModTime()))
	}
	l.expect(rewritten)

	regrown := msg(1000) + msgs(3000, 4200)
	l.write("", regrown)
	l.expect(regrown)
}

func TestNamedFilesThatAreFinal(t *testing.T) {
	for name, text := range map[string]string{"a.json.1": half, "a.json-20261004": half, "a": zipped(half)} {
		l := &log{t: t, path: filepath.Join(t.TempDir(), name)}
		l.add(text)
		l.expect("!")
	}
	l := newLog(t, t.TempDir())
	l.add(half)
	l.expect()
}

func TestKnownStatesOfAFolder(t *testing.T) {
	l := newLog(t, t.TempDir())
	l.options.NoSiblings = true
	l.add(msg(1) + bad)
	l.expect(msg(1), "!")
	l.add(msg(2))
	l.write(".gz", zipped(l.text("")))
	l.compress("", ".1.gz")
	l.add(msg(3))
	l.expect(msg(3))
	l.unread(0)
	o := Options{NoSiblings: true, Known: []State{l.state()}}
	(&log{t: t, path: l.path + ".1.gz", options: o}).expect(msg(2))
	(&log{t: t, path: l.path + ".gz", options: o}).expect(msgs(1, 2))
}

func TestLinkedLog(t *testing.T) {
	target, l := newLog(t, t.TempDir()), newLog(t, t.TempDir())
	target.write(".1", msg(1))
	target.add(msg(2))
	if err := os.Symlink(target.path, l.path); err != nil {
		t.Skip(err)
	}
	l.expect(msgs(1, 2))
}

func TestStream(t *testing.T) {
	whole := zipped(msgs(1, 2))
	for in, want := range map[string][]bool{"": nil, "x": {true}, msg(1) + half: {false, true}, whole: {false, false}, whole[:len(whole)-99]: {false, true}} {
		var faults []bool
		err := Stream(strings.NewReader(in), "-", Options{}, func(f frame.Frame, _ string, _ func() State) error {
			faults = append(faults, f.Fault != "")
			return nil
		})
		if err != nil || !slices.Equal(faults, want) {
			t.Errorf("%.20q: got %v, %v, want %v", in, faults, err, want)
		}
	}
}

func TestFIFO(t *testing.T) {
	l := newLog(t, t.TempDir())
	if err := exec.Command("mkfifo", l.path).Run(); err != nil {
		t.Skip(err)
	}
	go func() { _ = os.WriteFile(l.path, []byte("{}\n"+half), 0) }()
	if got := l.read(); !slices.Equal(got, []string{"{}", "!"}) || l.stored != nil {
		t.Errorf("got %q and state %q", got, l.stored)
	}
}

func TestStateStaysSmall(t *testing.T) {
	l := newLog(t, t.TempDir())
	for n := range 100 {
		l.add(msg(n))
		l.expect(msg(n))
		l.compress("", ".1.gz")
	}
	if len(l.stored) > 1000 {
		t.Errorf("the state takes %d bytes", len(l.stored))
	}
}

func TestLogrotate(t *testing.T) {
	program, err := exec.LookPath("logrotate")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/logrotate"); err != nil {
			t.Skip(err)
		}
	}
	data, err := os.ReadFile("../../../fixtures/web01/data-collector.json")
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.SplitAfter(string(data), "\n")
	for _, rules := range []string{"create", "create;compress", "nocreate;compress;delaycompress", "copytruncate", "copytruncate;compress", "create;compress;dateext"} {
		t.Run(rules, func(t *testing.T) {
			dir := t.TempDir()
			l, config := newLog(t, dir), filepath.Join(dir, "rotate.conf")
			l.check(os.Chmod(dir, 0o700))
			rotations := 0
			rotate := func() {
				rotations++
				text := fmt.Sprintf("%q {\nrotate 3\ndateformat -%%Y%%m%%d-%02d\n%s\n}\n", l.path, rotations, strings.ReplaceAll(rules, ";", "\n"))
				l.check(os.WriteFile(config, []byte(text), 0o600))
				if out, err := exec.Command(program, "--force", "--state", filepath.Join(dir, "status"), config).CombinedOutput(); err != nil {
					t.Fatalf("%v: %s", err, out)
				}
			}
			for i := 0; i < 12; i += 4 {
				l.add(lines[i] + bad)
				l.expect(lines[i], "!")
				l.add(lines[i+1] + half)
				rotate()
				l.add(lines[i+2])
				rotate()
				l.add(lines[i+3])
				l.expect(lines[i+1], "!", lines[i+2], lines[i+3])
			}
		})
	}
}

func BenchmarkRead(b *testing.B) {
	l := newLog(b, b.TempDir())
	l.add(strings.Repeat(`{"a":"`+strings.Repeat("x", 226<<10)+"\"}\n", 146))
	l.check(os.Chtimes(l.path, time.Time{}, time.Now().Add(-time.Hour)))
	read := func(s State) State {
		s, err := Read(l.path, s, Options{Claim: func([]byte) bool { return true }}, func(_ frame.Frame, _ string, after func() State) error {
			after()
			return nil
		})
		l.check(err)
		return s
	}
	b.Run("first", func(b *testing.B) {
		b.SetBytes(146 * 226 << 10)
		for b.Loop() {
			read(State{})
		}
	})
	b.Run("nothing new", func(b *testing.B) {
		s := read(State{})
		for b.Loop() {
			read(s)
		}
	})
}
