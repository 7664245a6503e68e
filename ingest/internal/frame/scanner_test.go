package frame

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
)

func scan(t testing.TB, r io.Reader, o Options) (frames []Frame) {
	t.Helper()
	for s := NewScanner(r, o); ; {
		f, err := s.Next()
		if err == io.EOF {
			return frames
		}
		if err != nil {
			t.Fatal(err)
		}
		f.Data = bytes.Clone(f.Data)
		frames = append(frames, f)
	}
}

// brief spells a message as "line prefix|data", and a fault as "line!".
func brief(frames []Frame) string {
	var out []string
	for _, f := range frames {
		switch {
		case f.Prefix != "" && f.Fault != "":
			out = append(out, fmt.Sprintf("%d!%s|%s", f.Line, f.Prefix, f.Data))
		case f.Prefix != "":
			out = append(out, fmt.Sprintf("%d%s|%s", f.Line, f.Prefix, f.Data))
		case f.Fault != "":
			out = append(out, fmt.Sprintf("%d!", f.Line))
		default:
			out = append(out, fmt.Sprintf("%d%s", f.Line, f.Data))
		}
	}
	return strings.Join(out, " ")
}

func encode(order binary.AppendByteOrder, s string) string {
	var b []byte
	for _, u := range utf16.Encode([]rune(s)) {
		b = order.AppendUint16(b, u)
	}
	return string(b)
}

func indent(s string) string {
	var b bytes.Buffer
	if err := json.Indent(&b, []byte(s), "", "  "); err != nil {
		panic(err)
	}
	return b.String()
}

func nested(n int) string {
	return `{"a":` + strings.Repeat("[", n-1) + strings.Repeat("]", n-1) + "}"
}

const (
	a    = `{"a":1}`
	b    = `{"b":"é😀"}`
	rich = `{"k":"x\"{\\","o":{"p":[{"q":-1.5e3},{"r":"}\u00e9"}],"e":{}},"t":true}`
)

var le, be = binary.LittleEndian, binary.BigEndian

var cases = []struct{ name, in, want string }{
	{"lines", a + "\n" + b + "\n", "1" + a + " 2" + b},
	{"no last newline", a + "\n" + b, "1" + a + " 2" + b},
	{"CRLF and blanks", "\r\n" + a + "\r\n \r\n" + b + "\r\n", "2" + a + " 4" + b},
	{"spaces kept", ` {"a": 1}` + "\n", `1 {"a": 1}`},
	{"BOMs", bom + a + "\n" + bom + b + bom + a, "1" + a + " 2" + b + " 2" + a},
	{"Latin-1", "{\"a\":\"\xe9\"}\n", "1{\"a\":\"\xe9\"}"},
	{"UTF-16LE", encode(le, "\ufeff"+a+"\r\n"+b+"\r\n"), "1" + a + " 2" + b},
	{"UTF-16BE", encode(be, "\ufeff"+a+"\n"+b), "1" + a + " 2" + b},
	{"UTF-16LE unmarked", encode(le, "\n"+b+"\n"), "2" + b},
	{"UTF-16BE unmarked", encode(be, indent(b)), "1" + b},
	{"UTF-16 cut", encode(le, a+"\n"+b)[:21], "1" + a + " 2!"},
	{"encodings joined", a + "\n" + encode(le, "\ufeff"+b+"\n") + encode(be, "\ufeff"+b+"\n") + a + "\n", "1" + a + " 2" + b + " 3" + b + " 4" + a},
	{"pretty", indent(a) + "\n" + indent(b) + indent(a), "1" + a + " 4" + b + " 6" + a},
	{"pretty damaged", strings.Replace(indent(rich), `"o":`, `"o"`, 1) + "\n" + a, "1! 16" + a},
	{"pretty headless", indent(rich)[2:] + "\n" + a, "1! 15" + a},
	{"array", "[" + a + ", " + b + "]\n" + a, "1" + a + " 1" + b + " 2" + a},
	{"pretty array", indent("[" + a + "," + b + "]"), "2" + a + " 5" + b},
	{"array cut between", "[" + a + ",", "1" + a + " 1!"},
	{"array cut inside", "[\n" + a + ",\n" + rich[:30], "2" + a + " 3!"},
	{"array with a bad element", "[" + a + `,{"x":nope},` + b + "]", "1" + a + " 1! 1" + b},
	{"array with a deep element", "[" + a + "," + nested(600) + "," + b + "]", "1" + a + " 1! 1" + b},
	{"trail", `[["gnt:user", "x", 1]]`, `1[["gnt:user", "x", 1]]`},
	{"other values", "1\n\"s\"\n[]\n", `11 2"s" 3[]`},
	{"two on a line", a + b + " " + a + "\n", "1" + a + " 1" + b + " 1" + a},
	{"numbered title", "[1] runs\n" + a, "1! 2" + a},
	{"titles", "Chef runs\n[INFO] more\n" + a + "\n}\n\"x\n" + b, "1! 2! 3" + a + " 4! 5! 6" + b},
	{"torn and two whole", `{"x":"y` + a + b + "\n", "1! 1" + a + " 1" + b},
	{"torn twice", `{"x":"y{"x":[1` + a + "\n", "1! 1" + a},
	{"torn lines", "{\"x\":\n{\"y\":[\n" + a + "\n" + b + "\n", "1! 2! 3" + a + " 4" + b},
	{"NULs", a + "\n\x00\x00\x00" + b + "\n", "1" + a + " 2! 2" + b},
	{"torn and NULs", `{"x":"` + "\x00\x00\x00" + b + "\n", "1! 1" + b},
	{"deepest", nested(512) + "\n", "1" + nested(512)},
	{"too deep", a + "\n" + nested(513) + "\n" + b, "1" + a + " 2! 3" + b},
	{"too deep and pretty", indent(nested(513)) + "\n" + b, "1! 1026" + b},
	{"too deep and torn", strings.Repeat("[", 600) + b + "\n", "1! 1" + b},
	{"topics", "x/y " + a + "\n17.5 x/y " + b + "\nx/z on\nx " + a + "\n", "1x/y|" + a + " 217.5 x/y|" + b + " 3!x/z|on 4! 4" + a},
	{"topic and pretty", "x/y " + indent(a) + "\n", "1x/y|" + a},
}

func TestFraming(t *testing.T) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			for _, r := range []io.Reader{strings.NewReader(c.in), iotest.OneByteReader(strings.NewReader(c.in))} {
				if got := brief(scan(t, r, Options{Final: true, Claim: isValue})); got != c.want {
					t.Errorf("with Claim: got %q, want %q", got, c.want)
				}
			}
			if got := brief(scan(t, strings.NewReader(c.in), Options{Final: true})); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

// inTwoCalls reads in[:cut] as a live file, and then the rest.
func inTwoCalls(t testing.TB, in string, cut int) []Frame {
	frames := scan(t, strings.NewReader(in[:cut]), Options{})
	var from Position
	if len(frames) > 0 {
		from = frames[len(frames)-1].End
	}
	return append(frames, scan(t, strings.NewReader(in[from.Offset:]), Options{From: from, Final: true})...)
}

func TestResumingAtAnyByte(t *testing.T) {
	for _, c := range cases {
		// Cut inside the deep element, the rest of its line goes with it; and "[1]" alone is a value.
		if c.name == "array with a deep element" || c.name == "numbered title" {
			continue
		}
		for cut := 0; cut <= len(c.in); cut += 1 + len(c.in)/2000*97 {
			if got := brief(inTwoCalls(t, c.in, cut)); got != c.want {
				t.Errorf("%s, cut at %d: got %q, want %q", c.name, cut, got, c.want)
				break
			}
		}
	}
}

func TestTornAtAnyByte(t *testing.T) {
	for _, torn := range []string{rich, indent(rich)} {
		for _, next := range []string{rich, indent(rich)} {
			for cut := 1; cut < len(torn); cut++ {
				in := torn[:cut] + next + "\n" + a + "\n"
				got := scan(t, strings.NewReader(in), Options{})
				if len(got) != 3 || got[0].Fault == "" || string(got[1].Data) != rich || string(got[2].Data) != a {
					t.Fatalf("%q: got %s", in, brief(got))
				}
			}
		}
		for cut := 1; cut < len(torn); cut++ {
			if got := brief(scan(t, strings.NewReader(torn[:cut]), Options{})); got != "" {
				t.Fatalf("live %q: got %s", torn[:cut], got)
			}
			if got := brief(scan(t, strings.NewReader(torn[:cut]), Options{Final: true})); got != "1!" {
				t.Fatalf("final %q: got %s", torn[:cut], got)
			}
		}
	}
}

type repeated byte

func (c repeated) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(c)
	}
	return len(p), nil
}

func TestLimitsAreNamedAndNeighboursKept(t *testing.T) {
	for _, c := range []struct {
		before string
		fill   byte
		n      int64
		after  string
		want   string
	}{
		{a + "\n" + `{"x":"`, 'x', 200 << 20, "\"}\n" + b, "64 MiB"},
		{a + "\n", 'x', 70 << 20, b + "\n", "64 MiB"},
		{"[" + a + `,{"x":"`, 'x', 70 << 20, `"},` + b + "]", "64 MiB"},
		{a + "\n", '[', 5e6, "\n" + b, "512 levels"},
		{a + "\n", 0, 100 << 20, b, "NUL"},
		{a + "\n" + `{"key"=>nil, "o"=>{}}`, ' ', 0, "\n" + b, "Chef 14"},
	} {
		s := NewScanner(io.MultiReader(strings.NewReader(c.before), io.LimitReader(repeated(c.fill), c.n), strings.NewReader(c.after)), Options{})
		var got []string
		for f, err := s.Next(); err == nil; f, err = s.Next() {
			if len(f.Data) > MaxRejected || len(s.buf) > MaxSize+4<<20 {
				t.Errorf("%s: kept %d bytes, in a buffer of %d", c.want, len(f.Data), len(s.buf))
			}
			if strings.Contains(f.Fault, c.want) {
				f.Data = []byte("!")
			}
			got = append(got, string(f.Data[:min(len(f.Data), 40)]))
		}
		if !slices.Equal(got, []string{a, "!", b}) {
			t.Errorf("%s: got %q", c.want, got)
		}
	}
}

// once fails the test if it is read a second time, as a quiet pipe would block.
type once struct {
	t    *testing.T
	text string
}

func (o *once) Read(p []byte) (int, error) {
	if o.text == "" {
		o.t.Fatal("the scanner waited for more input")
	}
	n := copy(p, o.text)
	o.text = o.text[n:]
	return n, nil
}

func TestCompleteLineNeedsNoMoreInput(t *testing.T) {
	for in, frames := range map[string]int{
		a: 1, "{}": 1, "x/y " + a: 1, "x/y on": 1, "title": 1, indent(rich): 1, `{"x":` + a: 2, `{"x":"` + a: 2, "{\"x\":\n" + a: 2,
	} {
		s := NewScanner(&once{t, in + "\n"}, Options{Final: true, Claim: json.Valid})
		for range frames {
			if _, err := s.Next(); err != nil {
				t.Errorf("%q: %v", in, err)
			}
		}
	}
}

func fixture(t testing.TB) []byte {
	data, err := os.ReadFile("../../../fixtures/web01/data-collector.json")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestRealRunsInEveryForm(t *testing.T) {
	data := string(fixture(t))
	lines := strings.Split(strings.TrimSpace(data), "\n")
	array := "[" + strings.Join(lines, ",") + "]"
	for name, in := range map[string]string{"plain": data, "UTF-16": encode(le, data), "array": array, "pretty": indent(array)} {
		var got []string
		for _, f := range inTwoCalls(t, in, len(in)/2) {
			got = append(got, f.Fault+string(f.Data))
		}
		if !slices.Equal(got, lines) {
			t.Errorf("%s: %d frames differ from the %d lines", name, len(got), len(lines))
		}
	}
}

func TestClaimedLinesAllocateNothing(t *testing.T) {
	s := NewScanner(bytes.NewReader(bytes.Repeat(fixture(t), 30)), Options{Claim: func([]byte) bool { return true }})
	next := func() {
		for range 100 {
			if f, err := s.Next(); err != nil || !f.Claimed {
				t.Fatal(f.Fault, err)
			}
		}
	}
	if n := testing.AllocsPerRun(1, next); n != 0 {
		t.Errorf("%v allocations in 100 lines", n)
	}
}
