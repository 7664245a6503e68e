package chef

import (
	"reflect"
	"strings"
	"testing"

	"runlog/store"
)

var (
	steadyConverge = converge(`"end_time":"2026-11-02T03:00:09Z","id":"R1","run_list":["recipe[a]"],"cookbooks":{"a":{"version":"1.0.1"}},` +
		`"node":{"automatic":{"memory":{"free":"1kB","total":"2kB"},"ohai_time":1.5},"default":{"a":{"b":1,"lazy":"#<Proc:0x00005a a.rb:2>"}}},` +
		`"resources":[{"type":"file","id":"/a","duration":"1","status":"updated","after":{"duration":"7"}},{"type":"log","duration":"20"}]`)
	steadyTrace = `{"message_type":"runlog_run","drop_in":2,"run_id":"R1","node_name":"n","start_time":"2026-11-02T03:00:06Z","start_ns":17,` +
		`"trail":[["a","b",1]],"cookbook_files":{"a/b":"12"},"writes":[{"level":"default","file":"a","lines":[[1,"a.b",1]]}],` +
		`"actions":[{"resource":"file[/a]","at_ms":3,"parent":1},{"resource":"log[]","at_ms":41}]}`
)

// after reads second in a Reader that has only the stencils of first. If that finds a
// repetition, the message must be what a whole read gives, with the lists of first.
func after(t *testing.T, first, second string) (repeats bool) {
	t.Helper()
	var earlier, later Reader
	earlier.Recall("", true)
	precedent, _ := earlier.Read([]byte(first), nil)
	later.Recall(earlier.Stencils(), true)
	got, gotErr := later.Read([]byte(second), nil)
	want, wantErr := new(Reader).Read([]byte(second), nil)
	if (gotErr == nil) != (wantErr == nil) {
		t.Fatalf("got %v, and %v from a fresh reader: %s", gotErr, wantErr, second)
	}
	if gotErr != nil || got.Repeats == nil {
		return false
	}
	if got.Repeats.Precedent != precedent.Precedent() || got.Precedent() != want.Precedent() {
		t.Fatalf("the precedent is another: %s", second)
	}
	v, lists := got.Runs[0], precedent.Runs[0]
	v.Actions, v.Inputs, v.Facts, got.Records, got.Repeats = lists.Actions, lists.Inputs, lists.Facts, precedent.Records, nil
	v.Run.Total, v.Run.Updated, v.Run.Failed = lists.Run.Total, lists.Run.Updated, lists.Run.Failed
	if v.Trace != nil {
		lists.Trace.Start, lists.Trace.Offsets, v.Trace = v.Trace.Start, v.Trace.Offsets, lists.Trace
	}
	for _, v := range [...]*store.Version{v, want.Runs[0]} {
		v.Durations = append([]int64{}, v.Durations...)
		if v.Trace != nil {
			v.Trace.Offsets = append([]int64{}, v.Trace.Offsets...)
		}
	}
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("this was taken for a repetition:\n%s\nof\n%s", second, first)
	}
	return true
}

func TestAStencilTakesWhatIsNewInEveryRun(t *testing.T) {
	noise := strings.NewReplacer(`"R1"`, `"other"`, "03:00:0", "04:30:1", `"1kB"`, `"977kB"`, "1.5", "99.25", "0x00005a", "0xfe",
		`"duration":"20"`, `"duration":null`, `"duration":"1"`, `"duration":"1234"`, ":41", ":5", ":17", ":18", `"b",1]`, `"c",2],["d","e",3]`)
	for _, message := range []string{steadyConverge, steadyTrace} {
		if !after(t, message, noise.Replace(message)) {
			t.Errorf("this is no repetition: %s", noise.Replace(message))
		}
	}
}

func TestAStencilMissesNoEdit(t *testing.T) {
	for _, message := range []string{steadyConverge, steadyTrace} {
		for i := range message {
			for _, other := range []string{"", "8", `"`, "x", message[i:i+1] + "0"} {
				after(t, message, message[:i]+other+message[i+1:])
			}
		}
	}
}

func FuzzStencil(f *testing.F) {
	f.Add(steadyConverge, steadyConverge)
	f.Add(steadyTrace, steadyTrace)
	// One action has two times, and the other none.
	lopsided := converge(`"resources":[{"duration":"1","duration":"2"},{}]`)
	f.Add(lopsided, lopsided)
	lopsided = strings.NewReplacer(`"at_ms":3`, `"at_ms":3,"at_ms":4`, `,"at_ms":41`, "").Replace(steadyTrace)
	f.Add(lopsided, lopsided)
	f.Fuzz(func(t *testing.T, first, second string) {
		after(t, first, second)
		var r Reader
		r.Recall(first, true) // as if it were damaged
		if m, err := r.Read([]byte(second), nil); err == nil && m.Repeats != nil {
			t.Fatalf("%q is no stencil of %q", first, second)
		}
	})
}
