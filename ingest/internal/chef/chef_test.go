package chef

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"runlog/store"
)

func converge(rest string) string {
	return `{"message_type":"run_converge","run_id":"R1","node_name":"n","status":"success","start_time":"2026-11-02T03:00:06Z",` + rest + `}`
}

func read(t *testing.T, text string) *store.Version {
	t.Helper()
	m, err := new(Reader).Read([]byte(text), nil)
	if err != nil {
		t.Fatal(err)
	}
	return m.Runs[0]
}

// sameAsFresh checks that what a Reader remembers never changes what it reads.
func sameAsFresh(t *testing.T, r *Reader, line []byte) {
	t.Helper()
	got, gotErr := r.Read(line, nil)
	want, wantErr := new(Reader).Read(line, nil)
	if (gotErr == nil) != (wantErr == nil) || gotErr == nil && !json.Valid(line) {
		t.Fatalf("got %v, and %v from a fresh reader", gotErr, wantErr)
	}
	for _, m := range []*store.Message{got, want} {
		if m != nil && len(m.Runs) > 0 { // nil and empty lists are the same answer
			v := m.Runs[0]
			v.Inputs, v.Facts = append([]*store.Input{}, v.Inputs...), append([]*store.Input{}, v.Facts...)
		}
	}
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("a reader with a memory read otherwise: %.200s", line)
	}
}

func TestMemoryChangesNothing(t *testing.T) {
	r := new(Reader)
	for _, node := range []string{"web01", "db01", "app03"} {
		data, err := os.ReadFile("../../../fixtures/" + node + "/data-collector.json")
		if err != nil {
			t.Fatal(err)
		}
		for line := range bytes.Lines(data) {
			sameAsFresh(t, r, line)
		}
	}
}

func TestAVersionOrAParentThatMovesIsReadAsIfAfresh(t *testing.T) {
	r := new(Reader)
	for _, value := range []string{`"1.0"`, `"1.10"`, `1`, `12`, `2`, `null`, `"\u0032"`, `[1]`, `1`, `1x`, `"`, ``, `2,"x":1`, `2`} {
		for _, status := range []string{"updated", "up-to-date", "updated"} {
			resource := `{"type":"a","duration":"1","cookbook_version":` + value + `,"after":{"v":"#<P:0x0123abcd>"},"status":"` + status + `"}`
			sameAsFresh(t, r, []byte(converge(`"resources":[`+resource+`,`+resource+`]`)))
			step := `{"resource":"a[b]","parent":` + value + `,"at_ms":3,"did":["` + status + `"]}`
			trace := strings.Replace(converge(`"actions":[`+step+`,`+step+`,{"resource":"c[d]"}]`), "run_converge", "runlog_run", 1)
			sameAsFresh(t, r, []byte(trace))
		}
	}
}

func TestAReaderRemembersOnlySoManyLargeNodes(t *testing.T) {
	const size = maxRemembered / 10
	r, most := new(Reader), 0
	for n := range 60 {
		line := converge(`"entity_uuid":"` + strconv.Itoa(n/2) + `","more":"` + strings.Repeat("x", size) + `"`)
		if _, err := r.Read([]byte(line), nil); err != nil {
			t.Fatal(err)
		}
		most = max(most, len(r.byNode))
	}
	if most != 10 {
		t.Errorf("it remembered up to %d nodes, want 10", most)
	}
}

func FuzzReader(f *testing.F) {
	seed := converge(`"node":{"automatic":{"memory":{"free":"1kB","total":"2kB"},"ohai_time":1.5,"recipes":["a"]},"default":{"a":{"b":1}},` +
		`"normal":{"a":2}},"resources":[{"type":"file","id":"/a","duration":"1","status":"updated","delta":"@@ -1 +1 @@\\n-a\\n+b"}]`)
	f.Add(seed, strings.Replace(seed, `"1kB"`, `"1kB`, 1))
	f.Add(seed, strings.Replace(seed, `"b":1`, `"b":12`, 1))
	f.Add(seed, `{"message_type":"runlog_run","run_id":"r","start_time":"2026-11-02T03:00:06Z","actions":[{"parent":1},{}],"trail":[["a","b",1]]}`)
	f.Add(seed, report(`"run_list":["role[a]"],"automatic":{"roles":["a"],"recipes":["b"]}`, `"exception":"E: file[a] (x)"`))
	f.Fuzz(func(t *testing.T, first, second string) {
		r := new(Reader)
		sameAsFresh(t, r, []byte(first))
		sameAsFresh(t, r, []byte(second))
	})
}

func TestFaultsNameTheirCause(t *testing.T) {
	for text, want := range map[string]string{
		`{"message_type":"run_start","start_time":"2026-11-02T03:00:06Z"}`:   "has no run_id",
		`{"message_type":"run_start","run_id":"r","start_time":"yesterday"}`: `has the start_time "yesterday"`,
		converge(`"resources":{}`):  "resources that are not a list",
		converge(`"resources":[1]`): "a resource that is not an object",
		converge(`"status":"fine"`): `has the status "fine"`,
	} {
		if _, err := new(Reader).Read([]byte(text), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", text, err, want)
		}
	}
	if _, err := new(Reader).Read([]byte(`{"name":"left-pad"}`), nil); !errors.Is(err, ErrForeign) {
		t.Errorf("other JSON gave %v", err)
	}
}

func TestDeltaKeepsTheBackslashesOfTheFile(t *testing.T) {
	for name, want := range map[string]string{
		"before a quote":          "@@ -1,4 +1,4 @@\n-a 2\n+a 4\n format \"%h\\n\"\n end",
		"before a space":          "@@ -1,3 +1,3 @@\n-a 2\n+a 4\n printf \"a\\n b\"\n end",
		"with counts too high":    "@@ -1,4 +1,4 @@\n-a 2\n+a 4\n printf \"a\\n b\"\n end",
		"before a minus":          "@@ -1,2 +1,2 @@\n x\n-old\n+echo a\\n-b",
		"in an added line":        "@@ -1,3 +1,3 @@\n x\n-old\n+echo a\\n+b",
		"at the end of a line":    "@@ -1 +1 @@\n-a\\n\n+b\\n",
		"after a backslash":       "@@ -1,2 +1,2 @@\n a \\\n-b\n+c",
		"in a Windows path":       "--- c:\\new\\a\t2026-11-03 13:12:00.000000000 +0000\n+++ c:\\new\\b\t2026\n@@ -1 +1 @@\n-a\n+b",
		"a string over two lines": "@@ -1,4 +1,4 @@\n text = \"one\n two\"\n-a\n+b",
		"an odd quote that moves": "@@ -1,3 +1,3 @@\n x\n-size 5\"\n+size 6\"",
		"two hunks":               "@@ -1,2 +1,2 @@\n-a\n+b\n c\n@@ -9,2 +9,2 @@\n d\n-e\n+f",
	} {
		if got, _ := readDelta(strings.ReplaceAll(want, "\n", separator), nil); got != want {
			t.Errorf("%s: got\n%s\nwant\n%s", name, got, want)
		}
	}
}

func FuzzDelta(f *testing.F) {
	f.Add(`--- a\n+++ b\n@@ -1,2 +1 @@\n-a "\n b"\n+c`)
	f.Fuzz(func(t *testing.T, delta string) {
		diff, _ := readDelta(delta, nil)
		if diff != "" && !strings.Contains(delta, "\n") && strings.TrimPrefix(strings.ReplaceAll(diff, "\n", separator), separator) != strings.TrimPrefix(delta, separator) {
			t.Fatalf("%q lost text: %q", delta, diff)
		}
	})
}

func TestServerNamesTheConfiguration(t *testing.T) {
	for fields, want := range map[string]string{
		`"chef_server_fqdn":"Chef.example.test","organization_name":"app"`: "chef.example.test/app",
		`"chef_server_fqdn":"localhost","organization":"chef_solo"`:        "localhost/chef_solo",
		`"chef_server_fqdn":null`:                                          "",
	} {
		if got := read(t, converge(fields)).Run.Server; got != want {
			t.Errorf("%s gave %q, want %q", fields, got, want)
		}
	}
}
