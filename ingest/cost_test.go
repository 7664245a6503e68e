package ingest

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"runlog/store"
)

// series joins n items with commas. A # in item becomes its number.
func series(n int, item string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = strings.ReplaceAll(item, "#", fmt.Sprint(i))
	}
	return strings.Join(items, ",")
}

func converge(rest string) string {
	return `{"message_type":"run_converge","run_id":"big","node_name":"n1","status":"success","start_time":"2020-01-02T00:00:00Z",` + rest + "}"
}

func trace(rest string) string {
	return `{"message_type":"runlog_run","run_id":"big","node_name":"n1","drop_in":2,"start_time":"2020-01-02T00:00:00Z",` + rest + "}"
}

func playbook(task, hosts, stats string) string {
	return `{"plays":[{"play":{"id":"p","name":"p","duration":{"start":"2020-01-02T00:00:00Z"}},"tasks":[{"task":{"id":"t","name":"` +
		task + `"},"hosts":{` + hosts + `}}]}],"stats":{` + stats + `}}`
}

func TestNoMessageCostsFarMoreThanItsSize(t *testing.T) {
	const (
		records = "too many attributes, resources or results for its size"
		// All that is allocated counts, also what is soon garbage.
		fixed, perByte = 150 << 20, 40
	)
	key, long := strings.Repeat("k", 480), strings.Repeat("x", 50_000)
	leaves := `{"` + key + `":{` + series(100_000, `"#":1`) + `}}`
	for name, c := range map[string]struct{ message, fault string }{
		"a long key above many leaves": {converge(`"node":{"default":` + leaves + `}`), records},
		"the same in a lock":           {`{"name":"p","revision_id":"r","cookbook_locks":{},"default_attributes":` + leaves + `}`, records},
		"the same in a role":           {trace(`"writes":[{"source":"role[a]","tree":` + leaves + `}]`), records},
		"empty resources":              {converge(`"resources":[` + series(100_000, `{}`) + `]`), records},
		"empty steps":                  {trace(`"actions":[` + series(100_000, `{}`) + `]`), records},
		"reads below a long key":       {trace(`"loaded":[{"reads":{"f":[[1,"` + key + `.a",` + series(100_000, `".#"`) + `]]}}]`), records},
		"a long role above many recipes": {converge(`"expanded_run_list":{"run_list":[{"type":"role","name":"` + long +
			`","children":[` + series(5000, `{"name":"r#"}`) + `]}]}`), records},
		"a long task on many hosts":  {playbook(long, series(5000, `"h#":{}`), ""), records},
		"a long task in a long loop": {playbook(long, `"h":{"results":[`+series(5000, `{"item":1,"dest":"/#"}`)+`]}`, ""), records},
		"a recap of many hosts":      {playbook("t", "", series(100_000, `"#":{}`)), records},
		"a long trail on many instances": {`{"id":1,"received_ts":[1,0],"opstatus":["success"],"ops":[{"OP_ID":"OP_INSTANCE_STARTUP",` +
			`"instances":[` + series(3000, `"i#"`) + `],"reason":[` + series(3000, `["a","b",#]`) + `]}]}`, records},
		"a long list":      {converge(`"run_list":[` + series(300_000, `""`) + `]`), "250,000 items"},
		"many short lists": {converge(`"run_list":[` + series(1000, `[`+series(1000, `1`)+`]`) + `]`), "250,000 values"},

		"a deep value": {converge(`"node":{"default":{"a":` + strings.Repeat(`[{"b":1,"a":`, 250) + `"` + strings.Repeat(long, 10) + `"` +
			strings.Repeat("}]", 250) + `}}`), ""},
		"a long error and many reported resources": {`{"success":false,"run_id":"big","start_time":"2020-01-02T00:00:00Z",` +
			`"end_time":"2020-01-02T00:00:01Z","exception":"E: ` + long + `","all_resources":[` + series(5000, `{"instance_vars":{"name":"#"}}`) + `]}`, ""},
		"a large real node": {converge(`"node":{"automatic":{"etc":{"passwd":{` +
			series(20_000, `"user#":{"dir":"/home/user#","gid":100,"uid":#,"shell":"/bin/sh","gecos":""}`) + `}}}},"resources":[` +
			series(20_000, `{"type":"file","name":"/srv/#","id":"/srv/#","after":{"mode":"0644"},"before":{"mode":"0644"},`+
				`"duration":"1","result":"create","status":"up-to-date","cookbook_name":"site","recipe_name":"default"}`) + `]`), ""},
	} {
		t.Run(name, func(t *testing.T) {
			var before, after runtime.MemStats
			var warnings []string
			in := strings.NewReader(startOf("r1") + c.message + "\n" + startOf("r2"))
			runtime.ReadMemStats(&before)
			got, err := Run(t.Context(), store.Memory(), []string{"-"}, Options{Stdin: in, Warn: func(w string) { warnings = append(warnings, w) }})
			runtime.ReadMemStats(&after)
			want := Result{Messages: 3}
			if c.fault != "" {
				want = Result{Messages: 2, Rejected: 1}
			}
			if err != nil || got != want || !strings.Contains(strings.Join(warnings, "\n"), c.fault) {
				t.Errorf("got %+v, %v, %q", got, err, warnings)
			}
			if allocated := after.TotalAlloc - before.TotalAlloc; allocated > uint64(fixed+perByte*len(c.message)) {
				t.Errorf("%d kB took %d MiB", len(c.message)/1000, allocated>>20)
			}
		})
	}
}

func TestAnArchiveKeepsAMessageThatIsOverTheLimits(t *testing.T) {
	const resources = 60_000
	raw := []byte(converge(`"resources":[` + series(resources, `{}`) + `]`))
	if _, err := new(decoder).readChef(raw); err == nil {
		t.Fatal("it is within the limits")
	}
	if m := new(decoder).stored(raw); len(m.Runs) != 1 || m.Runs[0].Run.Total != resources {
		t.Error("it lost its run")
	}
}

func TestARejectedElementIsKeptWithoutTheRestOfItsArray(t *testing.T) {
	deep := strings.Repeat(`{"a":`, 600) + "1" + strings.Repeat("}", 600)
	a := store.Memory()
	got, err := Run(t.Context(), a, []string{"-"}, Options{Stdin: strings.NewReader("[" + series(20, deep) + "," + strings.TrimSpace(startOf("r1")) + "]")})
	if err != nil || got != (Result{Messages: 1, Rejected: 20}) {
		t.Fatalf("got %+v, %v", got, err)
	}
	if err := a.View(func(r *store.Reader) error {
		for rejection := range r.Rejected() {
			if string(rejection.Data) != deep {
				return fmt.Errorf("%d bytes are kept of %d", len(rejection.Data), len(deep))
			}
		}
		return nil
	}); err != nil {
		t.Error(err)
	}
}
