//go:build linux

package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// onTerminal runs a command line on a terminal of 10 rows, and returns what that showed.
func onTerminal(t *testing.T, args ...string) string {
	t.Helper()
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer screen.Close()
	n, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	if err != nil || unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0) != nil {
		t.Skip("no terminal can be had: ", err)
	}
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", n), os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip(err)
	}
	if err := unix.IoctlSetWinsize(int(terminal.Fd()), unix.TIOCSWINSZ, &unix.Winsize{Row: 10, Col: 100}); err != nil {
		t.Fatal(err)
	}
	shown := make(chan []byte)
	go func() {
		text, _ := io.ReadAll(screen) // it ends with an error when the terminal is closed
		shown <- text
	}()
	code := Run(append(args, "--from", fixture("web01")), nil, terminal, terminal)
	terminal.Close()
	return fmt.Sprintf("%sexit %d", <-shown, code)
}

func TestLongOutputOnATerminalIsPaged(t *testing.T) {
	t.Setenv("RUNLOG_PAGER", "")
	os.Unsetenv("RUNLOG_PAGER")
	const marking = "sed 's/^/paged: /'"
	for _, c := range []struct {
		pager, args string
		paged       bool
	}{
		{marking, "runs", true},
		{marking, "runs --json", true},
		{"echo paged: and left early; head -1", "runs --json", true},
		{marking, "runs -n 2", false},
		{marking, "runs --no-pager", false},
		{"", "runs", false},
		{"no-such-pager", "runs", false},
	} {
		t.Setenv("PAGER", c.pager)
		got := onTerminal(t, strings.Fields(c.args)...)
		if strings.Contains(got, "paged: ") != c.paged || !strings.HasSuffix(got, "exit 0") || !c.paged && !strings.Contains(got, "success") {
			t.Errorf("%+v:\n%s", c, got)
		}
	}
	t.Setenv("PAGER", marking)
	if piped, _, _ := runlog(t, "runs", "--from", fixture("web01")); strings.Contains(piped, "paged: ") {
		t.Errorf("a pipe is paged:\n%s", piped)
	}
}
