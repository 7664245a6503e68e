package chef

import (
	"fmt"
	"strings"
	"testing"

	"runlog/store"
)

func traceOf(t *testing.T, fields string) *store.Trace {
	t.Helper()
	return read(t, `{"message_type":"runlog_run","run_id":"R1","node_name":"n","start_time":"2026-11-02T03:00:06Z",`+fields+`}`).Trace
}

func TestOnlyANewDropInHasOrigins(t *testing.T) {
	if old := traceOf(t, `"hooks_off":{}`); old.Origins() != nil || old.Worked("touches") {
		t.Error("the first drop-in proves nothing about touches")
	}
	trace := traceOf(t, `"drop_in":2,"hooks_off":{"writes":"why"}`)
	if trace.Origins() == nil || !trace.Worked("touches") || trace.Worked("writes") {
		t.Error("every hook but writes should have worked")
	}
}

func TestPathsAreSpelledOut(t *testing.T) {
	trace := traceOf(t, `"drop_in":2,"writes":[{"level":"default","file":"f","lines":[[1,"a.b.c",1],[2,".d",2],[3,"..e",3],[4,"g",4]]}],
		"actions":[{"source_line":"f:9","reads":{".":[[9,1,"a.b.c"],[10,".d"]]}}]`)
	var paths []string
	for _, w := range trace.Origins().Writes {
		paths = append(paths, w.Path)
	}
	for _, r := range trace.Steps[0].Reads {
		paths = append(paths, fmt.Sprint(r.Name, "@", r.At, "/", r.Seen))
	}
	if got, want := strings.Join(paths, " "), "a.b.c a.b.d .e g a.b.c@f:9/1 a.b.d@f:10/"+fmt.Sprint(store.AllWrites); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestWhichWriteWins(t *testing.T) {
	const role = `{"level":"role_default","source":"role[%s]","tree":%s}`
	const code = `{"level":"%s","file":"f","lines":[%s]}`
	for _, c := range []struct{ name, writes, want string }{
		{"a later role replaces", fmt.Sprintf(role+","+role, "x", `{"a":{"b":1}}`, "y", `{"a":{"b":2}}`), "role[y]=2"},
		{"a role that lacks the key leaves it", fmt.Sprintf(role+","+role, "x", `{"a":{"b":1}}`, "y", `{"a":{}}`), "role[x]=1"},
		{"a role's plain value ends the hash", fmt.Sprintf(role+","+role, "x", `{"a":{"b":1}}`, "y", `{"a":0}`), ""},
		{"roles join arrays", fmt.Sprintf(role+","+role, "x", `{"a":{"b":[1]}}`, "y", `{"a":{"b":[2]}}`), "role[y]=[2] role[x]=[1]"},
		{"an override does not", fmt.Sprintf(role+","+code, "x", `{"a":{"b":[1]}}`, "override", `[1,"a.b",[2]]`), "f:1=[2]"},
		{"an assignment above ends it", fmt.Sprintf(code, "default", `[1,"a.b",1],[2,"a",{"c":2}]`), ""},
		{"a weaker level is left", fmt.Sprintf(code+","+code, "default", `[1,"a.b",1]`, "normal", `[2,"a.b",2],[3,"a",null,{"kind":"remove"}]`), "f:1=1"},
		{"a stronger plain value hides it", fmt.Sprintf(code+","+code, "default", `[1,"a.b",1]`, "normal", `[2,"a",false]`), ""},
		{"a digest stands for all below", fmt.Sprintf(code, "default", `[1,"a",{"runlog:digest":"d1"}]`), "f:1=d1"},
		{"so does a lazy block", fmt.Sprintf(code, "default", `[1,"a",{"runlog:lazy":[{"b":1}]}]`), `f:1={"b":1}`},
	} {
		o := traceOf(t, `"drop_in":2,"writes":[`+c.writes+`]`).Origins()
		var got []string
		for _, w := range o.Winners("a.b", len(o.Writes)) {
			got = append(got, w.Origin()+"="+w.Leaf.Value+w.Leaf.Digest)
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestNoIndexOfAMalformedTracePointsOutsideIt(t *testing.T) {
	trace := traceOf(t, `"drop_in":2,"git":[7],"walks":{},"edits":{"f":{"hunks":[1,{"old":"x"}]}},"loaded":[{"reads":{"f":[1,[],[-1,99,"a",3]]}}],
		"writes":[4,{"step":1,"lines":["x",[],[-1,{}]]}],"actions":[{"touches":[{"step":-2},{"step":1},9]}]`)
	o := trace.Origins()
	if len(o.Writes) != 3 || len(trace.Steps[0].Touches) != 3 {
		t.Fatalf("%d writes and %d touches, want 3 of each", len(o.Writes), len(trace.Steps[0].Touches))
	}
	for i, w := range o.Writes {
		if w.Step != store.NoStep || w.At.Line != 0 || trace.Steps[0].Touches[i].Step != store.NoStep {
			t.Errorf("write %+v, touch %+v", w, trace.Steps[0].Touches[i])
		}
	}
	if r := o.Files[0].Reads[0]; r.Seen < len(o.Writes) || r.At.Line != 0 {
		t.Errorf("read %+v", r)
	}
}

func TestEditsChainAcrossRuns(t *testing.T) {
	archive := store.Memory()
	for i, step := range []string{"ab", "ba", "ac", "cd"} {
		m, err := new(Reader).Read(fmt.Appendf(nil, `{"message_type":"runlog_run","run_id":"R%d","node_name":"n",
			"start_time":"2026-11-02T03:00:06Z","drop_in":2,"edits":{"f":{"from":"%c","to":"%c","diff":"%s"}}}`, i, step[0], step[1], step), nil)

		if err == nil {
			err = archive.Update(func(w *store.Writer) error { w.Add(m); return nil })
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	err := archive.View(func(r *store.Reader) error {
		for ends, want := range map[string]string{"ad": "ac cd", "bc": "ba ac", "da": "", "aa": ""} {
			var got []string
			for _, e := range r.Edits("f", ends[:1], ends[1:]) {
				got = append(got, e.Diff)
			}
			if strings.Join(got, " ") != want {
				t.Errorf("%s: got %q, want %q", ends, got, want)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
