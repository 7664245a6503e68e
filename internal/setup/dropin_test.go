package setup

import (
	"encoding/json"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"unicode"
)

func TestDropInIsASCIIAndAgreesWithSetup(t *testing.T) {
	if i := strings.IndexFunc(DropIn, func(r rune) bool { return r > unicode.MaxASCII }); i >= 0 {
		t.Errorf("byte %d is not ASCII, which fails Chef under LANG=C", i)
	}
	if !strings.HasPrefix(DropIn, marker) {
		t.Error("setup would not know the drop-in as its own")
	}
	if !strings.Contains(DropIn, `LOG = "`+LogPath+`"`) {
		t.Error("the drop-in writes another log than cron reads")
	}
}

// trail loads the drop-in twice, as Chef does, into a Ruby that has no Chef at
// all, and returns the sources and reasons of its trail.
func trail(t *testing.T, env []string, args ...string) []string {
	t.Helper()
	ruby, err := exec.LookPath("ruby")
	if err != nil {
		t.Skip("ruby is not installed")
	}
	const script = `source = STDIN.read
		2.times { Module.new.instance_eval(source, "runlog.rb") }
		require "json"
		puts JSON.generate(RunlogDropIn::Trail.entries(Time.now).map { |source, reason, _| "#{source}=#{reason}" })`
	cmd := exec.Command(ruby, append([]string{"-w", "-e", script, "--"}, args...)...)
	cmd.Env, cmd.Stdin = append(env, "LANG=C"), strings.NewReader(DropIn)
	out, err := cmd.CombinedOutput()
	var entries []string
	if err != nil || json.Unmarshal(out, &entries) != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return entries
}

func TestTrail(t *testing.T) {
	for _, c := range []struct {
		env  []string
		want string
	}{
		{[]string{"RUNLOG_REASON=CHG-7"}, "user=CHG-7"},
		{[]string{"RUNLOG_REASON=CHG-7", "RUNLOG_SOURCE=deploy"}, "deploy=CHG-7"},
		{[]string{"RUNLOG_REASON=CHG-7", "RUNLOG_SOURCE=runlog:cron"}, "user=CHG-7"},
		{[]string{"RUNLOG_REASON=CHG-7", "RUNLOG_SOURCE= GNT:client"}, "user=CHG-7"},
		{[]string{"RUNLOG_REASON=grün \xfc"}, "user=grün \uFFFD"},
		{[]string{"SUDO_USER=ops"}, "runlog:sudo=sudo by ops"},
	} {
		if got := trail(t, c.env); !slices.Contains(got, c.want) {
			t.Errorf("%q: trail %q lacks %q", c.env, got, c.want)
		}
	}
}

func TestTrailKeepsCredentialsOutOfTheCommand(t *testing.T) {
	got := trail(t, nil, "--recipe-url", "https://ci:example@repo.example.test/c.tgz?signature=example")
	if want := "runlog:command=-e --recipe-url https://repo.example.test/c.tgz"; got[len(got)-1] != want {
		t.Errorf("trail %q does not end in %q", got, want)
	}
}
