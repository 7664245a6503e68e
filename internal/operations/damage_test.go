package operations

import (
	"encoding/binary"
	"flag"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

var flips = flag.Int("flips", 60, "how many bits TestFlippedBits flips, one at a time")

const pageSize = 4096

// victim is a sound archive, to damage copies of.
type victim struct {
	*site
	file, messages string
	want           map[string]string // by question
}

var questions = []string{"export", "runs --json", "files --json", "why /etc/app/kernel.ini --json", "show --node app03 --json", "nodes --json"}

// newVictim has branch pages, values that overflow a page, inline buckets and free pages.
func newVictim(t *testing.T) *victim {
	v := &victim{site: newSite(t), want: map[string]string{}}
	for _, part := range []string{join(steady(0, 150)), sample(t, "app03/data-collector.json")} {
		v.append(part)
		v.run("ingest", v.log)
	}
	// The last commit adds no message, so that its rollback changes no answer.
	v.append("noise\n")
	v.exits(3, "ingest", v.log)
	for _, q := range questions {
		v.want[q] = v.run(strings.Fields(q)...)
	}
	v.file, v.messages = v.read(v.db), v.want["export"]
	return v
}

// copyWith returns a site with a damaged archive, that reads the victim's log.
func (v *victim) copyWith(t *testing.T, damage func(file []byte) []byte) *site {
	s := newSite(t)
	s.log = v.log
	s.write(s.db, string(damage([]byte(v.file))))
	return s
}

// rightOrRefused asks every question, and reports whether any was refused.
func (v *victim) rightOrRefused(s *site) (refused bool) {
	s.t.Helper()
	for _, q := range questions {
		switch o := s.try(strings.Fields(q)...); {
		case o.code == 4 && strings.Contains(o.stderr, "hint: "):
			refused = true
		case o.code != 0 || o.stdout != v.want[q]:
			s.t.Fatalf("%s: exit %d and a wrong answer\n%s", q, o.code, o.stderr)
		}
	}
	return refused
}

func TestFlippedBits(t *testing.T) {
	t.Parallel()
	v, random := newVictim(t), seeded(1)
	later := converge("later", 1_000_000, nil)
	for i := range *flips {
		// Most flips go to the start of a page, where bbolt keeps its own fields.
		at := random.IntN(len(v.file)/pageSize)*pageSize + random.IntN([]int{16, 48, 256, pageSize}[i%4])
		bit := random.IntN(8)
		t.Run(fmt.Sprintf("byte %d bit %d", at, bit), func(t *testing.T) {
			t.Parallel()
			s := v.copyWith(t, func(file []byte) []byte { file[at] ^= 1 << bit; return file })
			refused := v.rightOrRefused(s)
			if code := s.try("check").code; code != 1 && (refused || code != 0) {
				t.Fatalf("check: exit %d, and a question was refused: %v", code, refused)
			}
			// A writer may refuse, but must not make things worse.
			want := v.messages
			if o := s.pipe(later, "ingest", "-"); o.code == 0 {
				want += later
			} else if o.code != 4 {
				t.Fatalf("ingest: exit %d\n%s", o.code, o.stderr)
			}
			if got := s.json("check", "--repair"); got.Get("lost").Int() > 0 {
				t.Fatalf("repair said %s", got)
			}
			s.holds(want)
		})
	}
}

// These would overflow the stack, exhaust memory or overwrite data if bbolt saw them.
func TestSpoiltPages(t *testing.T) {
	t.Parallel()
	const branch, leaf, freelist = 0x01, 0x02, 0x10
	v, order := newVictim(t), binary.NativeEndian
	for name, c := range map[string]struct {
		kind  uint16
		spoil func(page []byte, id uint64)
	}{
		"branches that point at themselves": {branch, func(page []byte, id uint64) {
			for i := range int(order.Uint16(page[10:])) {
				order.PutUint64(page[16+16*i+8:], id)
			}
		}},
		"a huge overflow": {leaf, func(page []byte, _ uint64) { order.PutUint32(page[12:], 1<<31) }},
		"a huge value":    {leaf, func(page []byte, _ uint64) { order.PutUint32(page[28:], 1<<31-99) }},
		"a huge freelist": {freelist, func(page []byte, _ uint64) { order.PutUint16(page[10:], 0xffff); order.PutUint64(page[16:], 1<<40) }},
		"live pages are 'free'": {freelist, func(page []byte, _ uint64) {
			order.PutUint16(page[10:], 20)
			for i := range uint64(20) {
				order.PutUint64(page[16+8*i:], 2+i)
			}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			s := v.copyWith(t, func(file []byte) []byte {
				for id := uint64(2); id < uint64(len(file)/pageSize); id++ {
					if page := file[id*pageSize:]; order.Uint64(page) == id && order.Uint16(page[8:]) == c.kind {
						c.spoil(page, id)
					}
				}
				return file
			})
			spoilt := s.read(s.db)
			v.rightOrRefused(s)
			if o := s.pipe(join(steady(500, 600)), "ingest", "-"); o.code != 4 || s.read(s.db) != spoilt {
				t.Errorf("ingest: exit %d, or it wrote", o.code)
			}
			s.exits(1, "check")
			s.run("check", "--repair")
			s.try("ingest", s.log)
			s.holds(v.messages)
		})
	}
}

func TestLostPagesComeBackFromTheLog(t *testing.T) {
	t.Parallel()
	v := newVictim(t)
	cases := map[string]func([]byte) []byte{"no meta pages": func(file []byte) []byte { clear(file[:2*pageSize]); return file }}
	for _, size := range []int{100, pageSize + 1, 2 * pageSize, len(v.file) / 3, len(v.file)/2 + 7} {
		cases[fmt.Sprint("cut off at ", size)] = func(file []byte) []byte { return file[:size] }
	}
	for at := 2 * pageSize; at < len(v.file); at += 3 * pageSize {
		cases[fmt.Sprint("zeros at ", at)] = func(file []byte) []byte { clear(file[at:][:pageSize]); return file }
	}
	for name, damage := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := v.copyWith(t, damage)
			damaged := s.read(s.db)
			if v.rightOrRefused(s) {
				s.says(s.exits(1, "check", "--json").stdout, `"ok": false`)
			}
			said := s.json("check", "--repair")
			if s.read(said.Get("old_file").Str) != damaged {
				t.Error("the old file was not kept as it was")
			}
			missing := int64(len(lines(v.messages))) - said.Get("messages").Int()
			if missing != said.Get("lost").Int() && !said.Get("more_may_be_lost").Bool() {
				t.Errorf("%d messages are missing, but repair said %s", missing, said)
			}
			s.run("check")
			s.try("ingest", s.log)
			s.run("prune", "--keep", "1000w") // drops the gaps that have closed
			if v.rightOrRefused(s) {
				t.Error("a question is still refused")
			}
		})
	}
}

func TestASpoiltMetaPageUndoesOneCommit(t *testing.T) {
	for page := range 2 {
		s, m := newSite(t), steady(0, 4)
		for _, part := range []string{join(m[:2]), join(m[2:])} {
			s.append(part)
			s.run("ingest", s.log)
		}
		file := []byte(s.read(s.db))
		file[page*pageSize+40] ^= 1
		s.write(s.db, string(file))
		s.says(s.exits(1, "check").stdout, "meta page")
		s.run("ingest", s.log)
		s.holds(join(m))
	}
}

func TestTheHintsLeadOutOfAnArchiveOfZeros(t *testing.T) {
	s, zeros, runs := newSite(t), strings.Repeat("\x00", 65536), join(steady(0, 2))
	s.append(runs)
	s.write(s.db, zeros)
	s.says(s.exits(4, "ingest", s.log).stderr, "runlog check --repair")
	s.says(s.run("check", "--repair"), "Rebuilt the archive from 0 messages")
	s.run("ingest", s.log)
	if s.holds(runs); s.read(s.db+".old") != zeros {
		t.Error("the old file was not kept")
	}
	s.write(s.db, zeros+"something")
	s.says(s.exits(4, "check", "--repair").stderr, "move it away and start again with runlog ingest")
}

func TestOtherFilesAreNotTouched(t *testing.T) {
	s := newSite(t)
	s.exits(4, "check")
	s.exits(4, "check", "--repair")
	text := strings.Repeat("not an archive\n", 1000)
	s.write(s.db, text)
	for _, args := range [][]string{{"check"}, {"check", "--repair"}, {"prune", "--keep", "1d"}, {"ingest", "-"}} {
		s.says(s.exits(4, args...).stderr, "not a runlog archive")
	}
	if all, _ := filepath.Glob(filepath.Join(s.dir, "*")); s.read(s.db) != text || len(all) != 1 {
		t.Errorf("the folder has %v", all)
	}
}
