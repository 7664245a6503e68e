package frame

import (
	"bytes"
	"encoding/json"
	"io"
	"strings"
	"testing"
)

func FuzzSkip(f *testing.F) {
	for _, s := range []string{rich, indent(rich), "-0.1E+2", "[1,]", `{"a":1,}`, "01", `"\u12g4"`, "\"\xff\x7f\x1f\"", "nul", `{"a":[NaN,-Infinity]}`, `{"a":-Inf}`} {
		f.Add([]byte(s))
	}
	f.Fuzz(func(t *testing.T, in []byte) {
		if bytes.Count(in, []byte("["))+bytes.Count(in, []byte("{")) > MaxDepth {
			t.Skip("encoding/json has another depth limit")
		}
		want := json.Valid(in)
		if got := isValue(in); got != want {
			t.Errorf("Skip says %v, encoding/json %v", got, want)
		}
		padded := append(bytes.Clone(in), ' ')
		var w walker
		v := newline
		for v == newline {
			v = w.run(padded)
		}
		if got := v == whole && !w.nonFinite && skipSpace(padded, w.i) == len(padded); got != want {
			t.Errorf("the walker says %v, encoding/json %v", got, want)
		}
	})
}

func FuzzScanner(f *testing.F) {
	for _, c := range cases {
		if len(c.in) < 2000 {
			f.Add(c.in, uint16(len(c.in)/2))
		}
	}
	f.Fuzz(func(t *testing.T, in string, cut uint16) {
		var last Position
		for _, f := range inTwoCalls(t, in, int(cut)%(len(in)+1)) {
			if f.Fault == "" && (!json.Valid(f.Data) && !IsPythonJSON(f.Data) || bytes.IndexByte(f.Data, '\n') >= 0) {
				t.Errorf("message %q is not one line of JSON", f.Data)
			}
			if f.End.Offset < last.Offset || f.End.Offset > int64(len(in)) || f.Line <= last.Line {
				t.Errorf("line %d, up to %+v, follows %+v", f.Line, f.End, last)
			}
			last = f.End
		}
		// Whatever came before, whole lines after it are read. UTF-16 would change their meaning.
		if !strings.ContainsAny(in, "\x00") && !strings.Contains(in, "\xff\xfe") && !strings.Contains(in, "\xfe\xff") {
			const one, two = `{"sentinel":1}`, `{"sentinel":2}`
			got := brief(scan(t, strings.NewReader(in+"\n"+one+"\n"+two+"\n"), Options{Final: true}))
			if !strings.Contains(got, one) || !strings.Contains(got, two) {
				t.Errorf("lost a message: %s", got)
			}
		}
	})
}

func BenchmarkClaimedLines(b *testing.B) {
	data := bytes.Repeat([]byte(`{"a":"`+strings.Repeat("x", 226<<10)+"\"}\n"), 146)
	b.Run("scanner", func(b *testing.B) {
		b.SetBytes(int64(len(data)))
		for b.Loop() {
			s := NewScanner(bytes.NewReader(data), Options{Claim: func([]byte) bool { return true }})
			for _, err := s.Next(); err == nil; _, err = s.Next() {
			}
		}
	})
	b.Run("read only", func(b *testing.B) {
		b.SetBytes(int64(len(data)))
		for b.Loop() {
			_, _ = io.Copy(io.Discard, struct{ io.Reader }{bytes.NewReader(data)})
		}
	})
}

func BenchmarkValidate(b *testing.B) {
	lines := bytes.Split(bytes.TrimSpace(fixture(b)), []byte("\n"))
	for name, valid := range map[string]func([]byte) bool{"Skip": isValue, "encoding/json": json.Valid} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(fixture(b))))
			for b.Loop() {
				for _, line := range lines {
					if !valid(line) {
						b.Fatal("a real message is refused")
					}
				}
			}
		})
	}
}
