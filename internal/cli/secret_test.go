package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"runlog/internal/secret"
	"runlog/query"
)

// mustRun returns what a command line prints. Only status may exit with other than 0.
func mustRun(t *testing.T, args ...string) string {
	t.Helper()
	stdout, stderr, code := runlog(t, args...)
	if code != exitOK && args[0] != "status" {
		t.Fatalf("runlog %q: exit %d: %s", args, code, stderr)
	}
	return stdout + stderr
}

// everythingShown returns all that the commands print about a source, in every format.
func everythingShown(t *testing.T, source ...string) string {
	t.Helper()
	db := filepath.Join(t.TempDir(), "runlog.db")
	if source[0] == "--from" {
		mustRun(t, "ingest", "--db", db, source[1])
		source = []string{"--db", db}
	}
	commands := [][]string{{"files", "--all"}, {"runs"}, {"changes", "--all"}, {"drift"}, {"noisy"}, {"slow"}, {"status"}, {"nodes"}}
	runs := runlogJSON[[]query.Run](t, append(source, "runs")...)
	for i, run := range runs {
		if commands = append(commands, []string{"show", run.ID, "--all"}); i < len(runs)-1 {
			commands = append(commands, []string{"diff", run.ID})
		}
	}
	for _, file := range runlogJSON[[]query.File](t, append(source, "files")...) {
		commands = append(commands, []string{"why", file.Path}, []string{"history", file.Path})
	}
	var all strings.Builder
	for _, command := range commands {
		for _, format := range []string{"table", "json", "ndjson", "csv"} {
			all.WriteString(mustRun(t, append(append(command, "--format", format), source...)...))
		}
	}
	all.WriteString(mustRun(t, append([]string{"report", "--html", "-", "--since", "2000-01-01"}, source...)...))
	all.WriteString(mustRun(t, append([]string{"status", "--prometheus"}, source...)...))
	return all.String()
}

func showsNone(t *testing.T, shown string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if i := strings.Index(shown, part); i >= 0 {
			t.Errorf("%q shows: %q", part, shown[max(i-80, 0):min(i+40, len(shown))])
		}
	}
}

func showsAll(t *testing.T, shown string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(shown, part) {
			t.Errorf("%q is missing from %.2000s", part, shown)
		}
	}
}

func TestNoSecretShowsInAnyFormat(t *testing.T) {
	for _, name := range []string{"leak-diffs", "leak-attributes"} {
		from := fixture("secrets/" + name + ".json.gz")
		shown := everythingShown(t, "--from", from)
		showsNone(t, shown, "Zq")
		showsAll(t, shown, secret.Mask, "masked by their names and shapes")
		showsAll(t, mustRun(t, "show", "--json", "--reveal", "--from", from), "Zq")
	}
}

func TestHarmlessTextIsLeft(t *testing.T) {
	showsNone(t, everythingShown(t, "--from", fixture("secrets/mask-harmless.json.gz")), secret.Mask)
	shown := everythingShown(t, "--from", fixture("secrets/mask-common-word.json.gz"))
	showsNone(t, shown, secret.Mask)
	showsAll(t, shown, "/etc/postgresql/15/main/postgresql.conf", `node="postgres01"`)
}

// The archive's table of secrets has the whole of credentials, and lacks password_prod.
func TestOldArchiveIsMaskedByTodaysRules(t *testing.T) {
	a := openReleased(t, "secrets/mixed-format-1")
	for _, format := range []int64{1, 2} {
		shown := everythingShown(t, "--db", a.db)
		showsNone(t, shown, "pw8Lx2Tn", "Xy77", "/srv/"+secret.Mask, "on "+secret.Mask, `node="*`)
		showsAll(t, a.ask("why", "/srv/shop-db01/app.conf"), "zone eu-west-1", "adapter postgresql", "+login shop "+secret.Mask)
		if got := gjson.Get(a.answer("check"), "format").Int(); got != format {
			t.Errorf("the format is %d, want %d", got, format)
		}
		a.ask("ingest", fixture("secrets/mixed.json"))
	}
}

// The item has the user shopper, a word, a code and a number, under keys that say nothing.
func TestValuesOfAnEncryptedDataBag(t *testing.T) {
	from := fixture("secrets/encrypted-bag.json.gz")
	shown := everythingShown(t, "--from", from)
	showsNone(t, shown, "walrus", "narwhal", "zz8Tk", "n 4711", "n 4712", "Inline4712", "Xy77", "/srv/"+secret.Mask)
	showsAll(t, shown, "directory[/srv/shopper]", " port 80")
	showsAll(t, mustRun(t, "why", "execute[echo ******** > /dev/null]", "--from", from), "template[/srv/shopper/app.conf] notified it")
	showsAll(t, mustRun(t, "why", "/srv/shopper/app.conf", "--reveal", "--from", from), "-walrus", "+narwhal", "+n 4712")
}

func TestCommandThatNeverRanIsMasked(t *testing.T) {
	args := []string{"show", "--status", "unprocessed", "--json", "--from", fixture("secrets/mixed.json")}
	if got := gjson.Get(mustRun(t, args...), "resources.#.command").Raw; got != `["********","********"]` {
		t.Errorf("the commands are %s", got)
	}
	showsAll(t, mustRun(t, append(args, "--reveal")...), "dbadmin Xy77-plain-word")
	showsNone(t, mustRun(t, "why", "execute[set pw]", "--json", "--from", fixture("secrets/mixed.json")), "Xy77")
}

func TestMaskedNameCanBePastedBack(t *testing.T) {
	from := "--from=" + fixture("secrets/mixed.json")
	action := runlogJSON[query.RunDetail](t, "show", from).Resources[1]
	if action.Resource != "execute[dbadmin --user shop ********]" {
		t.Fatalf("the resource is %q", action.Resource)
	}
	for _, name := range []string{action.Resource, action.Name} {
		showsAll(t, mustRun(t, "why", name, from), action.Resource, "in run 00000002")
		showsAll(t, mustRun(t, "why", name, "--run", "00000001", from), "in run 00000001")
		showsAll(t, mustRun(t, "why", name, "--reveal", from), "Qv2pw8Lx2Tn")
		showsAll(t, mustRun(t, "history", name, from), "00000002")
	}
	_, stderr, code := runlog(t, "why", "execute[dbadmin --user]", from)
	if showsNone(t, stderr, "pw8Lx2Tn"); code != exitNotFound {
		t.Errorf("a miss exits %d", code)
	}
}

func TestOperatorsRules(t *testing.T) {
	from, file := "--from="+fixture("secrets/mixed.json"), filepath.Join(t.TempDir(), "mask")
	t.Setenv("RUNLOG_MASK", file)
	why := func(rules string) string {
		if err := os.WriteFile(file, []byte(rules), 0o600); err != nil {
			t.Fatal(err)
		}
		stdout, stderr, _ := runlog(t, "why", "/srv/shop-db01/app.conf", from)
		return stdout + stderr
	}
	if _, stderr, code := runlog(t, "runs", from); code != exitUnusable || !strings.Contains(stderr, file) {
		t.Errorf("with the file missing: exit %d, %s", code, stderr)
	}
	showsAll(t, why(""), "+unlock Lic2ence9X4k")
	showsNone(t, why("mask key app.serial\n"), "ence9X4k")
	showsNone(t, why(`mask pattern Lic\w+`), "ence9X4k")
	showsAll(t, why("leave key password_prod\n"), "+login shop Qv2pw8Lx2Tn")
	showsAll(t, why("mask path /srv/*/app.conf\n"), "template[/srv/shop-db01/app.conf]", "+"+secret.Mask+"\n")

	showsAll(t, why("# ours\nmask pattern (\n"), file+":2: ")
	for command, want := range map[string]int{"show": exitUnusable, "report --html -": exitUnusable, "status": exitUnknown} {
		stdout, _, code := runlog(t, append(strings.Fields(command), from)...)
		if showsNone(t, stdout, "shop-db01"); code != want {
			t.Errorf("%s with a bad rule exits %d", command, code)
		}
	}
	// A bad rule must lose no run, and keep nobody from an answer.
	mustRun(t, "ingest", "--db", filepath.Join(t.TempDir(), "runlog.db"), fixture("secrets/mixed.json"))
	mustRun(t, "show", "--reveal", from)
}

func TestOtherPeoplesRuns(t *testing.T) {
	samples := filepath.Join("..", "..", "..", "shared", "samples")
	community := filepath.Join(samples, "community", "data-collector.json.gz")
	published, _ := filepath.Glob(filepath.Join(samples, "public", "converge-*.json"))
	if _, err := os.Stat(community); err != nil {
		t.Skip("the samples are not beside this clone")
	}
	showsNone(t, everythingShown(t, "--from", community), "madeup")
	for _, file := range append(published, community) {
		run := mustRun(t, "show", "--all", "--json", "--from", file)
		showsNone(t, gjson.Get(run, "[node,run_list,resources.#.[resource,type,name,path,action,cookbook,recipe,parent]]").Raw, secret.Mask)
	}
}
