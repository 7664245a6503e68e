package tail

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"runlog/ingest/internal/frame"
)

// failer is what testing.T and rapid.T have in common.
type failer interface {
	Helper()
	Fatalf(string, ...any)
}

// A log is a real file with a reader that stores its State as an archive would.
type log struct {
	t       failer
	path    string
	stored  []byte
	options Options
}

func newLog(t failer, dir string) *log { return &log{t: t, path: filepath.Join(dir, "chef.json")} }

func (l *log) check(err error) {
	l.t.Helper()
	if err != nil {
		l.t.Fatalf("%v", err)
	}
}

func (l *log) state() (s State) {
	l.check(s.UnmarshalBinary(l.stored))
	return s
}

func (l *log) store(s State) {
	if !s.Equal(l.state()) {
		l.stored, _ = s.MarshalBinary()
	}
}

// read returns each message, and "!" for each fault.
func (l *log) read(during ...func()) (got []string) {
	l.t.Helper()
	s, err := Read(l.path, l.state(), l.options, func(f frame.Frame, _ string, _ func() State) error {
		if f.Fault != "" {
			f.Data = []byte("!")
		}
		if got = append(got, string(f.Data)); len(got) <= len(during) {
			during[len(got)-1]()
		}
		return nil
	})
	l.check(err)
	l.store(s)
	return got
}

// expect reads, and then checks that nothing is left to read, store or warn about.
func (l *log) expect(want ...string) {
	l.t.Helper()
	if got, want := strings.Join(l.read(), "\n"), strings.ReplaceAll(strings.Join(want, "\n"), "\n\n", "\n"); got != strings.TrimSpace(want) {
		l.t.Fatalf("got %.300q, want %.300q", got, want)
	}
	before := l.stored
	if got := l.read(); len(got) > 0 || !bytes.Equal(before, l.stored) {
		l.t.Fatalf("a second call changed the state or gave %.300q", got)
	}
}

func (l *log) unread(want int) {
	l.t.Helper()
	if got := Unread(l.path, l.state()); got != int64(want) {
		l.t.Fatalf("%d bytes unread, want %d", got, want)
	}
}

func (l *log) add(text string) {
	h, err := os.OpenFile(l.path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	l.check(err)
	_, err = h.WriteString(text)
	l.check(err)
	l.check(h.Close())
}

func (l *log) write(suffix, text string) { l.check(os.WriteFile(l.path+suffix, []byte(text), 0o600)) }
func (l *log) rename(from, to string)    { l.check(os.Rename(l.path+from, l.path+to)) }

func (l *log) text(suffix string) string {
	b, err := os.ReadFile(l.path + suffix)
	l.check(err)
	return string(b)
}

func (l *log) compress(from, to string) {
	l.write(to, zipped(l.text(from)))
	l.check(os.Remove(l.path + from))
}

func (l *log) copyTruncate(to string) {
	l.write(to, l.text(""))
	l.write("", "")
}

func zipped(text string) string {
	var b strings.Builder
	z, _ := gzip.NewWriterLevel(&b, gzip.NoCompression)
	_, _ = z.Write([]byte(text))
	_ = z.Close()
	return b.String()
}

// msg returns a line longer than headSize, which differs from the others only in its middle.
func msg(n int) string {
	pad := strings.Repeat("x", headSize+100)
	return fmt.Sprintf(`{"a":"%s","n":%d,"z":"%s"}`+"\n", pad, n, pad)
}

func msgs(from, to int) (text string) {
	var b strings.Builder
	for n := from; n <= to; n++ {
		b.WriteString(msg(n))
	}
	return b.String()
}
