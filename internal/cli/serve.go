package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime/debug"
	"strings"
	"syscall"
	"unicode"

	"github.com/urfave/cli/v2"

	"runlog/internal/serve"
	"runlog/store"
)

const (
	defaultListen = "127.0.0.1:8377"
	// serveMemory keeps the garbage of large bodies from doubling the process. It
	// is a soft limit, above what the archive's caches and the bodies can hold.
	serveMemory = 160 << 20
)

func init() {
	register(command{
		name:    "serve",
		summary: "take runs over HTTP, from Chef's server_url",
		details: `It takes a POST at any path, answers 204 once the message is on disk, and
serves no data back. With $RUNLOG_TOKEN or --token-file, each request needs
that token in x-data-collector-token. Without one it listens only on
loopback. SIGTERM or Ctrl-C finishes the requests in flight.`,
		examples: []string{"runlog serve", "runlog serve --listen :8377 --token-file /etc/runlog/token"},
		flags: func() []cli.Flag {
			return []cli.Flag{
				valueFlag("listen", "listen on `HOST:PORT` (default: "+defaultListen+")"),
				valueFlag("token-file", "read the token from `PATH`, in place of $RUNLOG_TOKEN"),
				valueFlag("tls-cert", "turn TLS on, with the PEM certificate at `PATH`"),
				valueFlag("tls-key", "the certificate's PEM key is at `PATH`"),
			}
		},
		run: runServe,
	})
}

func runServe(c *call) error {
	config, err := c.serveConfig()
	if err != nil {
		return err
	}
	server, err := serve.Listen(config)
	if err != nil {
		return err
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(serveMemory)
	}
	ctx, stop := signal.NotifyContext(c.Context.Context, os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal kills
	if !config.Address.Loopback() && config.CertFile == "" {
		c.warn("without --tls-cert, the token and the nodes' secrets cross the network in clear")
	}
	listening := struct {
		URL string `json:"url"`
	}{server.URL()}
	if err := c.printer().Outcome(listening, "Listening on "+listening.URL); err != nil {
		c.warn("cannot print the address: " + err.Error()) // no reason to turn Chef away
	}
	return server.Serve(ctx)
}

func (c *call) serveConfig() (config serve.Config, err error) {
	config = serve.Config{CertFile: c.String("tls-cert"), KeyFile: c.String("tls-key"), Warn: c.warn}
	if (config.CertFile == "") != (config.KeyFile == "") {
		return config, usageError("TLS needs both a certificate and its key", "give --tls-cert with --tls-key")
	}
	if config.Address, err = serve.ParseAddress(cmp.Or(c.String("listen"), defaultListen)); err != nil {
		return config, usageError("--listen: "+err.Error(), "for example, --listen "+defaultListen)
	}
	if config.Token, err = c.token(); err != nil {
		return config, err
	}
	if config.Token == "" && !config.Address.Loopback() {
		return config, usageError(fmt.Sprintf("refusing to listen on %s, beyond loopback, with no token", config.Address),
			"set $RUNLOG_TOKEN or --token-file, and give Chef the same data_collector.token")
	}
	path, err := c.archivePath()
	config.Archive, config.SpoolDir = store.Open(path), filepath.Dir(path)
	return config, err
}

// token returns that of --token-file, or else of the environment, or else "".
func (c *call) token() (string, error) {
	text, origin := os.Getenv("RUNLOG_TOKEN"), "$RUNLOG_TOKEN"
	if c.IsSet("token-file") {
		origin = c.String("token-file")
		content, err := os.ReadFile(origin)
		if err != nil {
			return "", fmt.Errorf("cannot read the token file: %w", err)
		}
		text = string(content)
	} else if text == "" {
		return "", nil
	}
	token := strings.TrimSpace(text)
	if token == "" || strings.ContainsFunc(token, unicode.IsControl) {
		return "", usageError(origin+" must hold a token on one line", "openssl rand -hex 32 makes one")
	}
	return token, nil
}
