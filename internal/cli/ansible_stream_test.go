package cli

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"runlog/query"
)

// inCalls ingests lines into a new archive, size of them in each call.
func inCalls(t *testing.T, lines [][]byte, size int) string {
	db := archiveOf(t, writeLines(t, nil))
	for part := range slices.Chunk(lines, size) {
		var errs strings.Builder
		if code := Run([]string{"ingest", db, "-"}, bytes.NewReader(bytes.Join(part, nil)), &errs, &errs); code != 0 {
			t.Fatalf("ingest: exit %d\n%s", code, errs.String())
		}
	}
	return db
}

// ansibleAnswers returns what the main questions say of an archive.
func ansibleAnswers(t *testing.T, db string) string {
	questions := [][]string{{"runs"}, {"nodes"}, {"files", "--all"}}
	for _, run := range runlogJSON[[]query.Run](t, db, "runs") {
		questions = append(questions, []string{"show", run.ID})
	}
	for _, task := range []string{"Render app config", "Reload app", "Report status", "Probe optional monitor"} {
		questions = append(questions, []string{"history", task, "--node", "web01"})
	}
	var all strings.Builder
	for _, args := range questions {
		stdout, stderr, _ := runlog(t, append(args, db, "--json")...)
		all.WriteString(stdout + stderr)
	}
	return all.String()
}

func wantSameAnswers(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		a, b := strings.Split(got, "\n"), strings.Split(want, "\n")
		i := 0
		for i < min(len(a), len(b))-1 && a[i] == b[i] {
			i++
		}
		t.Errorf("%s: line %d of the answers is %s, want %s", what, i+1, a[i], b[i])
	}
}

func TestAnsibleAnswersSurviveCutsRepeatsAndExport(t *testing.T) {
	for _, series := range ansibleSeries {
		t.Run(series, func(t *testing.T) {
			t.Parallel()
			lines := seriesLines(t, series)
			db := inCalls(t, lines, len(lines))
			want := ansibleAnswers(t, db)
			exported, _, _ := runlog(t, db, "export")
			stored := slices.Collect(strings.Lines(exported))
			wantSameAnswers(t, "exported", ansibleAnswers(t, inCalls(t, [][]byte{[]byte(exported)}, 1)), want)
			wantSameAnswers(t, "twice", ansibleAnswers(t, inCalls(t, slices.Concat(lines, lines), len(lines))), want)
			if strings.HasPrefix(series, "posix-json/") {
				return // its messages span lines
			}
			wantSameAnswers(t, "cut", ansibleAnswers(t, inCalls(t, lines, 3)), want)
			for _, line := range lines {
				payload := strings.TrimSpace(string(line[bytes.IndexByte(line, '{'):]))
				if !strings.Contains(exported, payload) || line[0] == '{' && !slices.Contains(stored, string(line)) {
					t.Fatalf("the export lacks %s", line)
				}
			}
		})
	}
}

func TestTimedAnsibleMessagesMayComeInAnyOrder(t *testing.T) {
	for _, series := range []string{"mqtt/stamped.log.gz", "mqtt/json.log.gz", "posix-jsonl/run%d.jsonl.gz"} {
		t.Run(series, func(t *testing.T) {
			t.Parallel()
			lines := seriesLines(t, series)
			want := ansibleAnswers(t, inCalls(t, lines, len(lines)))
			slices.Reverse(lines)
			wantSameAnswers(t, "reversed", ansibleAnswers(t, inCalls(t, lines, 7)), want)
			rand.New(rand.NewPCG(1, 2)).Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
			wantSameAnswers(t, "shuffled", ansibleAnswers(t, inCalls(t, lines, 7)), want)
		})
	}
}

func TestTwoCapturesOfOneExecutionAreOneRun(t *testing.T) {
	var all [][]byte
	for _, form := range mqttForms {
		lines := seriesLines(t, form)
		all = append(all, lines[len(all)%7:]...) // each subscriber joined at another time
	}
	checkAnsibleRuns(t, inCalls(t, all, 100), mqttForms[0])
	// The fuller capture gives the order, even when it comes second.
	checkAnsibleRuns(t, inCalls(t, slices.Concat(all[6:94], seriesLines(t, "mqtt/payload.log.gz")), 100), mqttForms[0])

	// Two callbacks have only the random part of Ansible's ids in common.
	events, posix := seriesLines(t, mqttForms[0])[:20], bytes.Join(fixtureLines(t, "ansible/posix-jsonl/run1.jsonl.gz"), nil)
	alone := hostRuns(t, inCalls(t, events, 20), ansibleWeb)
	db := inCalls(t, append(events, bytes.ReplaceAll(posix, []byte("17b4-84e0"), []byte("6bb3-36eb"))), 20)
	both := hostRuns(t, db, ansibleWeb)
	wantEqual(t, "runs", fmt.Sprint(len(both), both[0].ID, both[0].Start, both[0].Total), fmt.Sprint(1, alone[0].ID, alone[0].Start, 9))
}

func TestARunKeepsItsIDAndStartAsItGrows(t *testing.T) {
	for _, series := range []string{"mqtt/payload.log.gz", "posix-jsonl/run%d.jsonl.gz"} {
		lines := seriesLines(t, series)
		early, late := hostRuns(t, inCalls(t, lines[:4], 4), ansibleWeb), hostRuns(t, inCalls(t, lines, len(lines)), ansibleWeb)
		wantEqual(t, series, fmt.Sprint(early[0].ID, early[0].Start, early[0].Status), fmt.Sprint(late[0].ID, late[0].Start, "unfinished"))
	}
}

func TestARunThatTurnsOutDryLeavesNothingBehind(t *testing.T) {
	db := inCalls(t, fixtureLines(t, "ansible/posix-jsonl/run5.jsonl.gz"), 2)
	_, _, code := runlog(t, db, "why", webRoot+"/etc/motd")
	wantEqual(t, "files, and why's exit", fmt.Sprint(runlogJSON[[]query.File](t, db, "files", "--all"), code), "[] 1")
}

func TestAKilledRunDoesNotTakeTheNextOnesRecap(t *testing.T) {
	killed, next := fixtureLines(t, "ansible/posix-jsonl/run2.jsonl.gz"), fixtureLines(t, "ansible/posix-jsonl/run3.jsonl.gz")
	db := inCalls(t, slices.Concat(killed[:7], next[len(next)-1:], next), 8)
	wantEqual(t, "runs", recapOf(hostRuns(t, db, ansibleWeb)), "unfinished 0/0, success 3/1")
}

func TestExecutionsWithTheSameRandomIDsStayApart(t *testing.T) {
	for series, ids := range map[string][2]string{"mqtt/verbose.log": {"398c-d696", "6bb3-36eb"}, "posix-jsonl/run%d.jsonl.gz": {"98d5-cee6", "17b4-84e0"}} {
		lines := seriesLines(t, series)
		for i, line := range lines {
			// The later one moves to the next day, as ids seldom repeat within the hour.
			if lines[i] = bytes.ReplaceAll(line, []byte(ids[0]), []byte(ids[1])); !bytes.Equal(lines[i], line) || i == len(lines)-1 {
				lines[i] = bytes.ReplaceAll(lines[i], []byte("2026-12-21T"), []byte("2026-12-22T"))
			}
		}
		wantEqual(t, series, recapOf(hostRuns(t, inCalls(t, lines, 30), ansibleWeb)), "success 7/1, success 1/1, success 3/1, success 1/1, success 1/0")
	}
}

// oldEvent is a line from an Ansible whose play ids are wholly random.
func oldEvent(play, fields string) []byte {
	return fmt.Appendf(nil, `{"playbook_name": "p", "playbook_id": "%s-8d33-4dbb-a8b3-a77affc065d0", "ansible_host": "h", %s}`+"\n", play, fields)
}

func TestOldPlayIDsAndIdenticalEvents(t *testing.T) {
	const session = `"status": "OK", "session": "14d6e568-2c75-11e7-bd24-bc764e048db9", `
	again := oldEvent("ffffffff", session+`"ansible_task": "TASK: again", "ansible_result": {"changed": true}`)
	lines := [][]byte{again, again, oldEvent("11111111", session+`"ansible_task": "TASK: last", "ansible_result": {"changed": false}`),
		oldEvent("11111111", `"stats": {"ok": 3, "changed": 2, "failures": 0, "unreachable": 0}`)}
	for _, size := range []int{1, len(lines)} {
		db := inCalls(t, lines, size)
		runs := hostRuns(t, db, "h")
		wantEqual(t, "run", recapOf(runs)+" "+runs[0].Start.Format(time.DateOnly)+" "+tasksOf(t, db, runs[0], "updated,up-to-date"),
			"success 2/0 2017-04-29 again, last")
	}
}

// BenchmarkLongPlaybook should take about as long for each task at either length.
func BenchmarkLongPlaybook(b *testing.B) {
	for _, tasks := range []int{5000, 50000} {
		var stream []byte
		for i := range tasks {
			stream = append(stream, oldEvent("11111111", fmt.Sprintf(`"session": "14d6e568-2c75-11e7-bd24-bc764e048db9", `+
				`"ansible_task": "TASK: t%d", "ansible_result": {"changed": true, "dest": "/f%[1]d"}`, i))...)
		}
		b.Run(fmt.Sprint(tasks), func(b *testing.B) {
			for b.Loop() {
				var out strings.Builder
				Run([]string{"runs", "--json", "--from", "-"}, bytes.NewReader(stream), &out, &out)
				if total := gjson.Get(out.String(), "0.total").Int(); total != int64(tasks) {
					b.Fatalf("%d tasks: %.200s", total, out.String())
				}
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*tasks), "µs/task")
		})
	}
}
