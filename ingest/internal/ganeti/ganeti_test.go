package ganeti

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"runlog/query"
	"runlog/store"
)

func oneOp(input, status string) []byte {
	return fmt.Appendf(nil, `{"id":"5","received_ts":[1772445600,0],"opstatus":[%q],"ops":[{%s}]}`, status, input)
}

func TestWhatAnOperationActsOn(t *testing.T) {
	for input, want := range map[string]string{
		`"OP_ID":"OP_INSTANCE_RENAME","instance_name":"a","new_name":"b"`:      "rename instance[a] updated, rename instance[b] updated",
		`"OP_ID":"OP_INSTANCE_QUERY_DATA","instances":["a"]`:                   "query_data instance[a] up-to-date",
		`"OP_ID":"OP_INSTANCE_STARTUP","instance_name":"a","dry_run":true`:     "startup instance[a] skipped",
		`"OP_ID":"OP_BACKUP_EXPORT","instance_name":"a","shutdown":true`:       "backup_export instance[a] updated",
		`"OP_ID":"OP_BACKUP_EXPORT","instance_name":"a","shutdown":false`:      "backup_export instance[a] up-to-date",
		`"OP_ID":"OP_NODE_QUERYVOLS","nodes":[]`:                               "node_queryvols cluster[ganeti] up-to-date",
		`"OP_ID":"OP_OOB_COMMAND","node_names":["n"],"command":"health"`:       "oob_command node[n] up-to-date",
		`"OP_ID":"OP_OOB_COMMAND","node_names":["n"],"command":"power-off"`:    "oob_command node[n] updated",
		`"OP_ID":"OP_GROUP_VERIFY_DISKS","group_name":"g"`:                     "verify_disks node_group[g] up-to-date",
		`"OP_ID":"OP_NETWORK_CONNECT","group_name":"g","network_name":"net"`:   "connect network[net] updated",
		`"OP_ID":"OP_TAGS_SET","kind":"instance","name":"a"`:                   "tags_set instance[a] updated",
		`"OP_ID":"OP_CLUSTER_SET_PARAMS"`:                                      "set_params cluster[ganeti] updated",
		`"OP_ID":"OP_INSTANCE_MIGRATE","instance_name":"a","target_node":"n2"`: "migrate instance[a] updated",
	} {
		m, err := ReadJob(oneOp(input, "success"), nil)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, a := range m.Runs[0].Actions {
			got = append(got, fmt.Sprint(a.Action, " ", a.Resource(), " ", a.Status))
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%s: got %q, want %q", input, got, want)
		}
	}
}

func TestStatusesAndTheirOrder(t *testing.T) {
	stage := -1
	for _, c := range []struct {
		status string
		want   store.RunStatus
	}{{"queued", store.Unfinished}, {"waiting", store.Unfinished}, {"running", store.Unfinished},
		{"canceling", store.Unfinished}, {"canceled", store.Failure}, {"success", store.Success}} {
		m, err := ReadJob(oneOp(`"OP_ID":"OP_CLUSTER_RENAME"`, c.status), nil)
		if err != nil {
			t.Fatal(err)
		}
		v := m.Runs[0]
		if v.Run.Status != c.want || v.Stage <= stage || v.Actions[0].Changed() != (c.want == store.Success) {
			t.Errorf("%s: %v at stage %d after %d, with an action that is %v", c.status, v.Run.Status, v.Stage, stage, v.Actions[0].Status)
		}
		stage = v.Stage
	}
}

func TestTimesGivenAsText(t *testing.T) {
	m, err := ReadJob([]byte(`{"id":"5","received_ts":["1772445600","0"],"start_ts":["1772445601","250000"],`+
		`"opstatus":["running"],"ops":[{"OP_ID":"OP_CLUSTER_RENAME"}]}`), nil)

	if err != nil {
		t.Fatal(err)
	}
	if got := m.Runs[0].Run.Start.UnixMilli(); got != 1772445601250 {
		t.Errorf("it started at %d ms", got)
	}
}

func TestFaultsNameTheirCause(t *testing.T) {
	for data, want := range map[string]string{
		string(oneOp(`"OP_ID":"OP_X"`, "paused")):                       `unknown status "paused"`,
		string(oneOp(``, "success")):                                    "no OP_ID",
		string(oneOp(`"OP_ID":"OP_X","reason":[["a","b"]]`, "success")): "[source, reason, nanoseconds]",
		`{"id":1,"received_timestamp":[1,0],"ops":[]}`:                  "no operations",
		`{"received_timestamp":[1,0],"ops":[]}`:                         "its id",
		`{"id":1,"opstatus":["queued"],"ops":[{"OP_ID":"OP_X"}]}`:       "received",
	} {
		if _, err := ReadJob([]byte(data), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", data, err, want)
		}
	}
	for _, data := range []string{`108`, `[]`, `{"id":1,"ops":["add"]}`, `[["a","b",1]]`} {
		if m, err := ReadJob([]byte(data), nil); m != nil || err != nil || IsReason([]byte(data)) {
			t.Errorf("%s is taken for Ganeti's", data)
		}
	}
}

// FuzzRead checks that whatever is taken can be stored and asked about.
func FuzzRead(f *testing.F) {
	files, _ := filepath.Glob("../../../fixtures/ganeti/*/[jo]*")
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(bytes.TrimSpace(data))
	}
	f.Add(oneOp(`"OP_ID":"OP_TAGS_SET","kind":"node","name":"n"`, "error"))
	f.Add([]byte(`[["gnt:daemon:noded:start","",1]]`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if !json.Valid(data) {
			return
		}
		m, _ := ReadJob(data, nil)
		if IsReason(data) {
			var err error
			if m, err = ReadReason(Envelope(`a"b`, data)); err != nil || !json.Valid(m.Raw) || !bytes.Contains(m.Raw, data) {
				t.Fatalf("the envelope does not hold the file: %v", err)
			}
		} else if m != nil {
			m.Raw = data
		} else {
			return
		}
		err := store.Memory().Update(func(w *store.Writer) error {
			w.Add(m)
			q := query.New(w.Reader, query.Scope{})
			run, err := q.Show(m.Subject, query.ActionFilter{})
			if err != nil || len(run.Resources) != run.Total {
				return fmt.Errorf("%d of %d actions: %v", len(run.Resources), run.Total, err)
			}
			if a := m.Runs[0].Actions[0]; a.Changed() && !strings.Contains(a.Type, "[") {
				_, err = q.Why(a.Resource(), "")
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	})
}
