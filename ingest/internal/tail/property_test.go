package tail

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"runlog/ingest/internal/frame"
)

// TestAnySplit writes a stream in pieces, between rotations, reads and reads
// that die after storing some frame's State. Each message and each fault must
// arrive once, in order.
func TestAnySplit(t *testing.T) {
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		_ = seed.Value.Set("1")
	}
	root := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		dir, _ := os.MkdirTemp(root, "")
		w := &world{log: newLog(t, dir), t: t}
		w.options.Lost = func(bool) { t.Fatalf("the log was given up") }
		w.add("")
		for range rapid.IntRange(1, 25).Draw(t, "lines") {
			for text := w.line(); text != ""; {
				n := len(text)
				if rapid.Bool().Draw(t, "split") {
					n = rapid.IntRange(1, n).Draw(t, "bytes")
				}
				w.add(text[:n])
				text = text[n:]
				w.maybeRead()
			}
			if rapid.IntRange(0, 2).Draw(t, "rotate") == 0 {
				w.rotate()
				w.maybeRead()
			}
		}
		w.readUpTo(-1)
		if !slices.Equal(w.got, w.want) {
			t.Fatalf("got  %.30q\nwant %.30q", w.got, w.want)
		}
	})
}

type world struct {
	*log
	t         *rapid.T
	got, want []string
	siblings  []string // the suffix after the number, newest first
}

func (w *world) message() string {
	pad := rapid.SampledFrom([]int{0, 100, headSize}).Draw(w.t, "pad")
	text := fmt.Sprintf(`{"n":%d,"p":"%s"}`, len(w.want), strings.Repeat("x", pad))
	w.want = append(w.want, text)
	return text
}

func (w *world) fault(format string) string {
	text := fmt.Sprintf(format, len(w.want))
	w.want = append(w.want, "!"+text)
	return text
}

func (w *world) line() string {
	switch rapid.IntRange(0, 6).Draw(w.t, "kind") {
	case 0:
		return w.fault("title %d") + "\n"
	case 1:
		return w.fault(`{"n":%d,"p":"to`) + w.message() + "\n"
	case 2:
		return strings.ReplaceAll(w.message(), `,"`, ",\r\n  \"") + "\r\n"
	}
	return w.message() + "\n"
}

func (w *world) rotate() {
	if rapid.Bool().Draw(w.t, "torn") {
		w.add(w.fault(`{"n":%d,"p":"end`))
		w.maybeRead()
	}
	for i, zip := range slices.Backward(w.siblings) {
		from, to := fmt.Sprintf(".%d%s", i+1, zip), fmt.Sprintf(".%d%s", i+2, zip)
		if zip == "" && rapid.Bool().Draw(w.t, "gzip") {
			w.compress(from, to+".gz")
			w.siblings[i] = ".gz"
		} else {
			w.rename(from, to)
		}
	}
	w.siblings = slices.Insert(w.siblings, 0, "")
	if rapid.Bool().Draw(w.t, "copytruncate") {
		w.copyTruncate(".1")
	} else {
		w.rename("", ".1")
	}
}

func (w *world) maybeRead() {
	if rapid.Bool().Draw(w.t, "read") {
		w.readUpTo(rapid.IntRange(-2, 3).Draw(w.t, "frames before dying"))
	}
}

func (w *world) readUpTo(frames int) {
	died := errors.New("died")
	s, err := Read(w.path, w.state(), w.options, func(f frame.Frame, _ string, after func() State) error {
		if frames--; frames == -1 {
			return died
		}
		if f.Fault != "" {
			w.got = append(w.got, "!"+string(f.Data))
		} else {
			w.got = append(w.got, string(f.Data))
		}
		w.store(after())
		return nil
	})
	if err != died {
		w.check(err)
	}
	if err == nil || rapid.Bool().Draw(w.t, "store the returned state") {
		w.store(s)
	}
}

func FuzzState(f *testing.F) {
	l := newLog(f, f.TempDir())
	l.write(".1.gz", zipped(msg(1)+half))
	l.add(msg(2) + half)
	l.read()
	l.add(msg(3))
	f.Add(l.stored)
	f.Fuzz(func(t *testing.T, b []byte) {
		var s, again State
		if s.UnmarshalBinary(b) != nil {
			return
		}
		b, _ = s.MarshalBinary()
		if err := again.UnmarshalBinary(b); err != nil || !again.Equal(s) {
			t.Errorf("the state changed on its way through bytes: %v", err)
		}
		if n := Unread(l.path, s); n < 0 {
			t.Errorf("%d bytes unread", n)
		}
		if _, err := Read(l.path, s, Options{}, func(frame.Frame, string, func() State) error { return nil }); err != nil {
			t.Error(err)
		}
	})
}
