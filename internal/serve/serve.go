// Package serve is the receiving end of Chef's data collector: an HTTP server
// that stores what is posted to it, and serves nothing back.
//
// A body is taken off the network in full before the archive sees it. A slow
// client therefore holds nothing that another needs.
package serve

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"strings"
	"sync"
	"time"

	"runlog/ingest"
	"runlog/store"
)

// Config describes a Server.
type Config struct {
	Address Address
	Archive *store.Archive
	// SpoolDir takes the bodies that do not fit in memory.
	SpoolDir string
	// Token, unless it is empty, must come with every request.
	Token string
	// CertFile and KeyFile turn TLS on.
	CertFile, KeyFile string
	// Warn is told of each request that fails, one call at a time.
	Warn func(string)
}

// limits bound what one client, and all of them together, can hold.
type limits struct {
	// header is the time for the TLS handshake and for the header, stall the
	// longest silence within a body, and idle that between two requests.
	header, stall, idle time.Duration
	// rate is how many bytes a second a body must average, after a start of stall.
	rate int64
	// body is the size of one body. memory and disk are those of all bodies there.
	body, memory, disk int64
	// ordinary is the size up to which a body may use the last of the disk's share.
	ordinary int64
	// queue is how long a larger body waits for its turn, and standstill how long
	// while no body is being stored.
	queue, standstill time.Duration
}

func defaultLimits() limits {
	return limits{header: 10 * time.Second, stall: 20 * time.Second, idle: 30 * time.Second,
		rate: 2 << 10, body: ingest.MaxMessage, memory: 16 << 20, disk: 256 << 20,
		ordinary: 2 << 20, queue: 25 * time.Second, standstill: 3 * time.Second}
}

// Address is a host and a port to listen on.
type Address struct{ host, port string }

// ParseAddress reads HOST:PORT. It looks no name up.
func ParseAddress(text string) (Address, error) {
	host, port, err := net.SplitHostPort(text)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return Address{}, fmt.Errorf("%q is not HOST:PORT", text)
	}
	if strings.EqualFold(host, "localhost") {
		host = "127.0.0.1"
	}
	return Address{host, port}, nil
}

// Loopback reports whether only this machine can reach the address. A name
// could mean any address, so it does not count.
func (a Address) Loopback() bool {
	ip, err := netip.ParseAddr(a.host)
	return err == nil && ip.IsLoopback()
}

func (a Address) String() string { return net.JoinHostPort(a.host, a.port) }

// Server listens for messages.
type Server struct {
	config   Config
	limits   limits
	listener net.Listener
	scheme   string
	warning  sync.Mutex
}

// Listen proves that the certificate and the archive can be used, and only then
// opens the port.
func Listen(c Config) (*Server, error) {
	s := &Server{config: c, limits: defaultLimits(), scheme: "http"}
	var secure *tls.Config
	if c.CertFile != "" {
		pair, err := tls.LoadX509KeyPair(c.CertFile, c.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("cannot use the certificate %s with the key %s: %w", c.CertFile, c.KeyFile, err)
		}
		secure = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	}
	err := c.Archive.Update(func(*store.Writer) error { return nil })
	if err != nil {
		return nil, err
	}
	if s.listener, err = net.Listen("tcp", c.Address.String()); err != nil {
		if op, ok := errors.AsType[*net.OpError](err); ok {
			err = op.Err
		}
		return nil, fmt.Errorf("cannot listen on %s: %w", c.Address, err)
	}
	// With the port open, a client that comes during an upgrade waits, and loses no run.
	if err := ingest.Upgrade(context.Background(), c.Archive, nil); err != nil {
		return nil, errors.Join(err, s.listener.Close())
	}
	if secure != nil {
		s.listener, s.scheme = tls.NewListener(s.listener, secure), "https"
	}
	return s, nil
}

// URL is where the server listens, with the port that the system chose for 0.
func (s *Server) URL() string { return s.scheme + "://" + s.listener.Addr().String() + "/" }

// Serve answers requests until ctx ends, and then finishes those in flight.
func (s *Server) Serve(ctx context.Context) error {
	receiver := ingest.NewReceiver(s.config.Archive, s.warn)
	defer receiver.Close()
	server := &http.Server{
		Handler:                      &handler{Server: s, receiver: receiver},
		ReadHeaderTimeout:            s.limits.header,
		IdleTimeout:                  s.limits.idle,
		MaxHeaderBytes:               16 << 10,
		DisableGeneralOptionsHandler: true,
		ErrorLog:                     log.New(warnWriter(s.warn), "", 0),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(s.listener) }()
	var err error
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	// Every request has deadlines of its own, so this needs none.
	return errors.Join(err, server.Shutdown(context.Background()))
}

func (s *Server) warn(message string) {
	s.warning.Lock()
	defer s.warning.Unlock()
	s.config.Warn(message)
}

// warnWriter turns the lines of net/http's log into warnings.
type warnWriter func(string)

func (w warnWriter) Write(line []byte) (int, error) {
	w(strings.TrimSpace(string(line)))
	return len(line), nil
}
