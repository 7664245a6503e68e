package operations

import (
	"bytes"
	"encoding/json"
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// property checks fn on a few seeded cases, unless rapid's flags ask for others.
func property(t *testing.T, checks int, fn func(*rapid.T)) {
	for name, value := range map[string]string{"rapid.checks": strconv.Itoa(checks), "rapid.seed": "1", "rapid.nofailfile": "true"} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			_ = f.Value.Set(value)
			defer f.Value.Set(f.DefValue)
		}
	}
	rapid.Check(t, fn)
}

func eachLine(text string, change func(string) string) string {
	var out strings.Builder
	for line := range strings.Lines(text) {
		out.WriteString(change(strings.TrimSuffix(line, "\n")) + "\n")
	}
	return out.String()
}

func indented(line string) string {
	var out bytes.Buffer
	_ = json.Indent(&out, []byte(line), "", "  ") // the fixtures are valid
	return out.String()
}

func utf16(order unicode.Endianness, text string) string {
	out, _ := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(text)
	return out
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	text := sample(t, "app03/data-collector.json")
	clean := newSite(t)
	clean.append(text)
	clean.run("ingest", clean.log)
	want := clean.answers()
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	array := "[" + strings.Join(lines(text), ",") + "]"
	ids := regexp.MustCompile(`"(run_id|id|entity_uuid)":"[0-9a-f-]{36}"`)
	times := regexp.MustCompile(`"(start|end)_time":"[^"]+"`)
	for name, c := range map[string]struct {
		content string
		exact   bool // the export is the clean file
	}{
		"a byte-order mark": {"\ufeff" + text, true},
		"UTF-16LE":          {utf16(unicode.LittleEndian, crlf), true},
		"UTF-16BE":          {utf16(unicode.BigEndian, text), true},
		"CRLF":              {crlf, true},
		"blank lines":       {"\n \n" + strings.ReplaceAll(text, "\n", "\n\n\t\n"), true},
		"gzip":              {zipped(text), true},
		"pretty":            {eachLine(text, indented), true},
		"an array":          {array, true},
		"a pretty array":    {indented(array), true},
		"sorted keys": {content: eachLine(text, func(line string) string {
			var fields map[string]json.RawMessage
			_ = json.Unmarshal([]byte(line), &fields)
			sorted, _ := json.Marshal(fields)
			return string(sorted)
		})},
		"upper-case ids": {content: ids.ReplaceAllStringFunc(text, func(field string) string {
			return field[:len(field)-37] + strings.ToUpper(field[len(field)-37:])
		})},
		"offsets": {content: times.ReplaceAllStringFunc(text, func(field string) string {
			name, value, _ := strings.Cut(field, ":")
			at, _ := time.Parse(`"`+time.RFC3339+`"`, value)
			return name + at.In(time.FixedZone("", -19800)).Format(`:"`+time.RFC3339+`"`)
		})},
		"a Latin-1 byte": {content: strings.ReplaceAll(text, `"chef_server_fqdn":"`, "\"chef_server_fqdn\":\"caf\xe9")},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if c.content == text {
				t.Fatal("the variant is the clean file")
			}
			s := newSite(t)
			s.append(c.content)
			s.run("ingest", s.log)
			if s.answers() != want {
				t.Error("the answers differ")
			}
			if c.exact {
				s.holds(text)
			}
			s.run("check")
		})
	}
}

func TestWhatIsRefusedIsNamed(t *testing.T) {
	m := join(steady(0, 2))
	for line, wants := range map[string][]string{
		`{"message_type":"run_start","a":NaN,"b":1}`:                  {"not valid JSON", "at byte 33", "'N'"},
		"2026/10/04 runs of n1":                                       {"not JSON"},
		"Runs of n1, October":                                         {"not JSON"},
		`{"message_type"=>"run_start", "error"=>nil}`:                 {"Chef 14", "upgrade"},
		`{"name":"left-pad","version":"1.0.0"}`:                       {"expected", "message_type"},
		strings.Repeat(`{"a":`, 513) + "1" + strings.Repeat("}", 513): {"512 levels"},
	} {
		s := newSite(t)
		s.append(line + "\n" + m)
		o := s.exits(3, "ingest", s.log)
		for _, want := range wants {
			s.says(o.stderr, want)
		}
		s.holds(m)
		s.says(s.run("export", "--rejected"), line)
	}
}

func TestMessagesThatAreNotInterpretedAreKept(t *testing.T) {
	s := newSite(t)
	s.append(`{"event_type":"node_ping","entity_uuid":"e1","node_name":"n1","@timestamp":"2020-01-01T00:00:00Z"}` + "\n" +
		`{"type":"inspec_report","node_name":"n1","report_uuid":"r1","profiles":[],"end_time":"2020-01-02T00:00:00Z"}` + "\n")
	s.run("ingest", s.log)
	s.run("check", "--repair")
	s.holds(s.read(s.log))
}

func TestNamesTooLongForAKey(t *testing.T) {
	s, long := newSite(t), strings.Repeat("x", 40_000)
	s.append(converge(long, 1, nil, file("/"+long, "a", "b")))
	s.run("ingest", s.log)
	if got := s.json("why", "/"+long); got.Get("run_id").Str != runID(1) || got.Get("node").Str != long {
		t.Errorf("why said %.200s", got)
	}
	s.run("check")
	s.run("prune", "--keep", "1d")
	s.holds(s.read(s.log))
}

func TestIngestThenExportIsTheIdentity(t *testing.T) {
	value := rapid.OneOf(rapid.String().AsAny(), rapid.Int64().AsAny(), rapid.Float64Range(-1e30, 1e30).AsAny(),
		rapid.StringMatching(`[0-9a-f.:+-]{0,40}`).AsAny(), rapid.SliceOf(rapid.Uint64()).AsAny())
	property(t, 30, func(rt *rapid.T) {
		var all []string
		for n := range rapid.IntRange(1, 12).Draw(rt, "runs") {
			all = append(all, converge(rapid.SampledFrom([]string{"n1", "n2"}).Draw(rt, "node"), n,
				rapid.MapOfN(rapid.StringMatching("[a-c]"), value, 0, 3).Draw(rt, "attributes"),
				file("/etc/"+rapid.StringN(0, 2, -1).Draw(rt, "path"), "a", rapid.StringMatching("[ab]").Draw(rt, "sum"))))
		}
		s := siteIn(rt, t.TempDir())
		s.append(join(rapid.Permutation(append(all, all[0])).Draw(rt, "order")))
		s.run("ingest", s.log)
		s.holds(join(all))
		s.run("check")
	})
}

// everything returns a site that holds every format.
func everything(t *testing.T) *site {
	s := newSite(t)
	for _, name := range []string{"web01", "db01", "ansible", "ganeti", "firehose", "dropin/reads"} {
		s.run("ingest", fixture(name))
	}
	s.run("note", "--node", "web01.example.test", "--tool", "chef", "approved")
	return s
}

func TestEveryFormatSurvivesExportAndRepair(t *testing.T) {
	t.Parallel()
	s := everything(t)
	ask := func(s *site) string {
		return s.run("export") + s.answers() + s.run("events", "--json") + s.run("policy", "--node", "db01.example.test", "--tool", "chef", "--json")
	}
	want := ask(s)
	s.run("check")
	restored := newSite(t)
	if o := restored.pipe(s.run("export"), "ingest", "-"); o.code != 0 || ask(restored) != want {
		t.Errorf("the restored archive answers otherwise: exit %d, %s", o.code, o.stderr)
	}
	if s.run("check", "--repair"); ask(s) != want {
		t.Error("the repaired archive answers otherwise")
	}
}

func TestTheExportOfOneRunIsEnoughToShowIt(t *testing.T) {
	t.Parallel()
	s := everything(t)
	for _, scope := range [][]string{{"--tool", "ansible"}, {"--tool", "ganeti"}, {"--tool", "chef", "--node", "web01.example.test"}, {"--tool", "chef", "--node", "db01.example.test"}} {
		id := s.json(append(scope, "show")...).Get("run_id").Str
		part := newSite(t)
		part.append(s.run("export", "--run", id))
		part.run("ingest", part.log)
		questions := []string{"show"}
		if scope[len(scope)-1] == "db01.example.test" {
			questions = append(questions, "policy")
		}
		for _, question := range questions {
			if part.run(question, id, "--json") != s.run(question, id, "--json") {
				t.Errorf("%v: %s differs", scope, question)
			}
		}
		if all, some := len(s.run("export")), len(part.run("export")); some > all/4 {
			t.Errorf("%v: one run takes %d of %d bytes", scope, some, all)
		}
	}
}

// Ansible's runs are assembled anew as their messages trickle in.
func TestCheckAcceptsRunsThatCameLineByLine(t *testing.T) {
	t.Parallel()
	for _, folder := range []string{"mqtt", "posix-jsonl"} {
		s := newSite(t)
		names, err := filepath.Glob(fixture(filepath.Join("ansible", folder, "*")))
		s.must(err)
		for _, name := range names[:min(3, len(names))] {
			data, err := os.ReadFile(name)
			s.must(err)
			for i, line := range lines(string(data)) {
				if s.append(line); i%5 == 0 {
					s.try("ingest", s.log)
					s.run("check")
				}
			}
		}
		if s.json("runs").Get("#").Int() == 0 {
			t.Errorf("%s has no runs", folder)
		}
	}
}
