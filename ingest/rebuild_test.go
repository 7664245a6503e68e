package ingest

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"runlog/store"
)

func TestCheckNoticesAnIndexThatTheMessagesDoNotBearOut(t *testing.T) {
	const line = `{"message_type":"run_converge","run_id":"r1","node_name":"n1","status":"success","start_time":"2020-01-01T00:00:00Z",` +
		`"resources":[{"type":"file","name":"/a","id":"/a","status":"updated","result":"create","delta":"+a"}]}`
	for name, spoil := range map[string]func(*store.Message){
		"":            func(*store.Message) {},
		"no run":      func(m *store.Message) { m.Runs = nil },
		"its status":  func(m *store.Message) { m.Runs[0].Run.Status = store.Failure },
		"its diff":    func(m *store.Message) { m.Runs[0].Actions[0].Diff = "+b" },
		"a false one": func(m *store.Message) { m.Records = append(m.Records, &store.Note{RunID: "r1"}) },
	} {
		a, m := store.Open(t.TempDir()+"/runlog.db"), new(decoder).stored([]byte(line))
		spoil(m)
		if err := a.Update(func(w *store.Writer) error { w.Add(m); return nil }); err != nil {
			t.Fatal(err)
		}
		if h, err := Check(t.Context(), a, nil); err != nil || h.OK != (name == "") {
			t.Errorf("%s: %+v, %v", name, h, err)
		}
		if _, err := Repair(t.Context(), a, nil); err != nil {
			t.Fatal(err)
		}
		if h, err := Check(t.Context(), a, nil); err != nil || !h.OK {
			t.Errorf("%s, repaired: %+v, %v", name, h, err)
		}
	}
}

// FuzzExportIsReadBack gives any bytes to every reader. What is stored must come
// out of a second archive the same, or a backup or a repair would alter it.
func FuzzExportIsReadBack(f *testing.F) {
	f.Add(`{"message_type":"runlog_note","run_id":"r1","node_name":"n1","source":"me","reason":"why","time_ns":5}`)
	f.Add(`{"message_type":"runlog_gap","node_name":"n1","tool":"chef","from":"2020-01-01T00:00:00Z","to":"2020-01-02T00:00:00Z","runs":2}`)
	f.Add("title\n[{\"message_type\":\"run_start\",\n\"run_id\":\"r1\",\"start_time\":\"2020-01-01T00:00:00Z\"}]")
	f.Add("1577836800.5 site/door open\nsite/job {\"a\":1}\n")
	f.Fuzz(func(t *testing.T, text string) {
		through := func(text string) (string, Result) {
			a, out := store.Memory(), new(strings.Builder)
			result, err := Run(t.Context(), a, []string{"-"}, Options{Stdin: strings.NewReader(text)})
			if err == nil {
				err = Export(a, nil, out)
			}
			if err != nil {
				t.Skip(err) // such as gzip with a spoilt header
			}
			return out.String(), result
		}
		first, _ := through(text)
		if second, result := through(first); second != first || result.Rejected > 0 {
			t.Fatalf("%q came back as %q, %+v", first, second, result)
		}
	})
}

func FuzzSource(f *testing.F) {
	f.Add(source{kind: member, last: runMark{7, 9}}.encode())
	f.Fuzz(func(t *testing.T, value string) {
		once := decodeSource(value).encode()
		if twice := decodeSource(once).encode(); twice != once {
			t.Fatalf("%q became %q", once, twice)
		}
	})
}

func FuzzSecretSearch(f *testing.F) {
	f.Add("a-", `pa"ss<word`, "-b")
	f.Fuzz(func(t *testing.T, before, secret, after string) {
		if len(secret) < startSize || !utf8.ValidString(before+" "+secret+" "+after) {
			t.Skip()
		}
		message, _ := json.Marshal(before + secret + after)
		search := newSecretSearch([]string{secret})
		if got := search.in(bytes.Repeat(message, 2)); !slices.Equal(got, []string{secret}) {
			t.Fatalf("found %q in %s", got, message)
		}
	})
}
