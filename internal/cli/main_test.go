package cli

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain also puts the program on the PATH as runlog, for tests that need a process.
func TestMain(m *testing.M) {
	testscript.Main(plainWorld{m}, map[string]func(){"runlog": func() { os.Exit(Main()) }})
}

// plainWorld runs the tests in UTC, with no terminal width and no real archive.
type plainWorld struct{ *testing.M }

func (w plainWorld) Run() int {
	time.Local = time.UTC
	os.Setenv("TZ", "UTC")
	os.Unsetenv("COLUMNS")
	os.Setenv("RUNLOG_DB", filepath.Join(os.DevNull, "runlog.db"))
	return w.M.Run()
}

// runlog runs a command line in this process.
func runlog(t testing.TB, args ...string) (stdout, stderr string, code int) {
	t.Helper()
	var out, errs strings.Builder
	code = Run(args, strings.NewReader(""), &out, &errs)
	return out.String(), errs.String(), code
}

// runlogJSON runs a command line with --json. It must succeed.
func runlogJSON[T any](t testing.TB, args ...string) (answer T) {
	t.Helper()
	stdout, stderr, code := runlog(t, append([]string{"--json"}, args...)...)
	if err := json.Unmarshal([]byte(stdout), &answer); code != 0 || err != nil {
		t.Fatalf("runlog %q: exit %d, %v\n%s", args, code, err, stderr)
	}
	return answer
}

// fixture returns the path of a file or folder in fixtures/.
func fixture(name string) string { return filepath.Join("..", "..", "fixtures", name) }

// TestScripts runs testdata/*.txt. $FIXTURES is fixtures/, each script has an
// archive of its own, and "exits N PROGRAM ARGS..." checks an exit code.
func TestScripts(t *testing.T) {
	fixtures, err := filepath.Abs(fixture(""))
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("FIXTURES", fixtures)
			env.Setenv("RUNLOG_DB", filepath.Join(env.WorkDir, "runlog.db"))
			env.Setenv("TZ", "UTC")
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "zoneinfo" {
				return false, errors.New("unknown condition " + name)
			}
			_, err := time.LoadLocation("Asia/Tokyo")
			return err == nil, nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits N PROGRAM ARGS...")
	}
	code := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit %d, want %s", code, args[0])
	}
}
