package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const awkwardName = `bash[it's "$(touch x)" a:b=c! \ *]`

// completionArchive holds web01, and a run with names that a shell or a terminal would act on.
func completionArchive(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("RUNLOG_DB", filepath.Join(dir, "runlog.db"))
	var resources []string
	for _, name := range []string{`it's \"$(touch x)\" a:b=c! \\ *`, `red \u001b[31m`, "login example-not-a-secret-1"} {
		resources = append(resources, `{"type":"bash","name":"`+name+`","id":"x","result":"run","status":"updated"}`)
	}
	message := `{"message_type":"run_converge","run_id":"0a000000-0000-4000-8000-000000000001","node_name":"odd","status":"success",` +
		`"start_time":"2001-01-01T00:00:00Z","end_time":"2001-01-01T00:00:09Z","resources":[` + strings.Join(resources, ",") + "]}\n"
	odd := filepath.Join(dir, "odd.json")
	if err := os.WriteFile(odd, []byte(message), 0o600); err != nil {
		t.Fatal(err)
	}
	runlogJSON[struct{}](t, "ingest", fixture("web01"), odd)
}

func offered(line string) (words []string) {
	for _, o := range offersFor(splitShellLine(line).words) {
		if o.word == "" {
			o.word = "<" + o.about + ">"
		}
		words = append(words, o.word)
	}
	return words
}

func TestOffers(t *testing.T) {
	completionArchive(t)
	for line, want := range map[string][]string{
		"runlog wh":                        {"why"},
		"runlog --db x.db --json wh":       {"why"},
		"runlog why --r":                   {"--run", "--root", "--reveal"},
		"runlog runs --format ":            {"table", "json", "csv", "ndjson"},
		"runlog runs --tool=a":             {"--tool=ansible"},
		"runlog show --status up":          {"updated", "up-to-date"},
		"runlog completion ":               {"bash", "zsh", "fish"},
		"runlog show e2":                   {"e28bdb7a"},
		"runlog why /etc/motd --run e2":    {"e28bdb7a"},
		"runlog show --node odd ":          {"0a000000", "last"},
		"runlog --node w":                  {"web01"},
		"runlog why /etc/mo":               {"/etc/motd"},
		`runlog history template\[/etc/mo`: {"template[/etc/motd]"},
		"runlog history /etc/motd ":        nil,
		"runlog why /etc/motd /etc/le":     {"/etc/legacy.conf"},
		"runlog why 'bash[":                {awkwardName}, // not the secret, nor the escape sequence
		"runlog why --reveal 'bash[l":      nil,
		"runlog why --db nosuch.db /":      nil,
		"runlog ingest a.json ":            {"<files>"},
		"runlog runs --db ":                {"<files>"},
		"runlog runs --nosuch=":            nil,
		"runlog show --from ../../fixtures/db01/data-collector.json 36": {"36c6956a"},
	} {
		if got := offered(line); !slices.EqualFunc(got, want, strings.HasPrefix) {
			t.Errorf("%q offers %q, want %q", line, got, want)
		}
	}
}

// What bash inserts must come out of bash again as the name, however it was begun.
func TestBashQuoting(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("bash is not installed")
	}
	completionArchive(t)
	for begun, closing := range map[string]string{`bash`: "", `bash\`: "", `'bash[`: `'`, `"bash[it`: `"`} {
		script := fmt.Sprintf(`source <(runlog completion bash); COMP_LINE="runlog why $1" COMP_POINT=%d
			_runlog runlog "$1"; eval "printf %%s ${COMPREPLY[0]}$2"`, len("runlog why "+begun))
		cmd := exec.Command("bash", "-c", script, "bash", begun, closing)
		cmd.Dir = t.TempDir()
		if out, err := cmd.CombinedOutput(); string(out) != awkwardName {
			t.Errorf("after %s bash has %s (%v)", begun, out, err)
		}
	}
}

func TestFishOffers(t *testing.T) {
	if _, err := exec.LookPath("fish"); err != nil {
		t.Skip("fish is not installed")
	}
	completionArchive(t)
	t.Setenv("HOME", t.TempDir())
	out, err := exec.Command("fish", "--no-config", "-c", "runlog completion fish | source; complete -C 'runlog why bash'").CombinedOutput()
	if strings.TrimSpace(string(out)) != awkwardName {
		t.Errorf("fish offers %s (%v)", out, err)
	}
}
