package cli

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"runlog/internal/forward"
	"runlog/query"
	"runlog/report"
)

func init() {
	register(command{
		name: "forward", args: "URL", minArgs: 1, maxArgs: 1,
		summary: "post what is new in the archive to a data collector",
		details: `It sends the messages in the order in which they arrived, and remembers its
place for each URL. runlog serve gets all of them, and any other receiver
only Chef's. A receiver that is down is exit 4, and nothing is lost. A
message that it refuses for good is named once, with exit 3. The messages
are raw, and hold secrets. It is silent on success unless on a terminal.`,
		examples: []string{"runlog forward https://hub.example.com:8377/ --token-file /etc/runlog/token", "runlog forward --follow http://127.0.0.1:8377/"},
		flags: func() []cli.Flag {
			return []cli.Flag{
				valueFlag("token-file", "read the token from `PATH`, in place of $RUNLOG_TOKEN"),
				valueFlag("ca-file", "trust only the PEM certificates at `PATH`"),
				switchFlag("allow-http", "send the token in clear, also beyond loopback"),
				switchFlag("follow", "keep sending until SIGTERM or Ctrl-C"),
			}
		},
		run: runForward,
	})
}

func runForward(c *call) error {
	config, err := c.forwardConfig()
	if err != nil {
		return err
	}
	if err := c.upgrade(config.Archive); err != nil {
		return err
	}
	// A receiver may quote a message that it refuses.
	if err := config.Archive.View(c.learnSecrets); err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(c.Context.Context, os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal kills
	f := forward.New(config)
	if c.Bool("follow") {
		err = f.Follow(ctx)
	} else {
		err = f.Send(ctx)
		c.rejected = f.Refused > 0
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return errors.New("stopped early; the next runlog forward goes on from there")
	case err != nil:
		return err
	case c.output.Format == report.Table && !c.IsSet("format") && !isTerminal(c.stdout):
		return nil
	}
	return c.printer().Outcome(f.Result, forwardSentence(f.Result))
}

func (c *call) forwardConfig() (config forward.Config, err error) {
	config.Warn = c.warn
	if c.scope != (query.Scope{}) {
		return config, usageError("forward is about the whole archive", "leave out --node and --tool")
	}
	if config.Target, err = forward.ParseTarget(c.Args().First()); err != nil {
		return config, usageError(err.Error(), "for example, runlog forward https://hub.example.com:8377/ --token-file PATH")
	}
	if config.Token, err = c.token(); err != nil {
		return config, err
	}
	switch target := config.Target; {
	case config.Token != "" && !target.Secure() && !target.Loopback() && !c.Bool("allow-http"):
		return config, usageError(fmt.Sprintf("refusing to send the token in clear to %s, beyond loopback", target),
			"use https, or give --allow-http")
	case c.IsSet("ca-file") && !target.Secure():
		return config, usageError("--ca-file needs an https URL", "nothing would be checked, or encrypted, over http")
	case c.IsSet("ca-file"):
		if config.Roots, err = readCertificates(c.String("ca-file")); err != nil {
			return config, err
		}
	}
	config.Archive, err = c.archive()
	return config, err
}

func readCertificates(path string) (*x509.CertPool, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the certificates: %w", err)
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(text) {
		return nil, fmt.Errorf("%s holds no PEM certificate", path)
	}
	return roots, nil
}

func forwardSentence(r forward.Result) string {
	sentence := "Nothing was sent"
	if r.Sent > 0 {
		sentence = "Sent " + count(r.Sent, "message")
	}
	if r.Refused > 0 {
		sentence += fmt.Sprintf("; the receiver refused %d", r.Refused)
	}
	if r.LeftOut > 0 {
		sentence += fmt.Sprintf("; left out %d that only runlog serve takes", r.LeftOut)
	}
	return sentence + "."
}
