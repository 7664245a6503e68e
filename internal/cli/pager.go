package cli

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"strings"
)

// pager sends what is longer than the screen through a command. An answer comes in
// one Write, when the archive is closed, so a reader who lingers holds no lock.
type pager struct {
	command        string
	rows           int
	screen, stderr io.Writer
}

// paged returns where answers go: a pager, if the output is a terminal and one is wanted.
func (c *call) paged(cmd *command) io.Writer {
	if !cmd.query || cmd.unpaged || c.Bool("no-pager") || !isTerminal(c.stdout) {
		return c.stdout
	}
	if command := pagerCommand(); command != "" && command != "cat" {
		return pager{command, terminalHeight(c.stdout), c.stdout, c.stderr}
	}
	return c.stdout
}

func pagerCommand() string {
	for _, name := range [...]string{"RUNLOG_PAGER", "PAGER"} {
		if command, set := os.LookupEnv(name); set {
			return strings.TrimSpace(command)
		}
	}
	if _, err := exec.LookPath("less"); err != nil || os.Getenv("TERM") == "dumb" {
		return ""
	}
	return "less"
}

func (p pager) Write(text []byte) (int, error) {
	if bytes.Count(text, []byte("\n")) < p.rows || !p.show(text) {
		return p.screen.Write(text)
	}
	return len(text), nil
}

// show reports whether the pager could be run. That it is left early is no error.
func (p pager) show(text []byte) bool {
	cmd := exec.Command("/bin/sh", "-c", p.command)
	if runtime.GOOS == "windows" {
		cmd = exec.Command("cmd", "/c", p.command)
	}
	// The user's own values come later, and so win.
	defaults := []string{"LESS=FRX", "LV=-c"}
	if os.Getenv("SUDO_USER") != "" {
		defaults = append(defaults, "LESSSECURE=1") // the right to run runlog is none to a root shell
	}
	cmd.Env, cmd.Stdin, cmd.Stdout, cmd.Stderr = append(defaults, os.Environ()...), bytes.NewReader(text), p.screen, p.stderr
	// Ctrl-C is the pager's, which would else be left behind on the terminal.
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)
	err := cmd.Run()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		const notExecutable, notFound = 126, 127
		return exit.ExitCode() != notExecutable && exit.ExitCode() != notFound
	}
	return cmd.ProcessState != nil
}
