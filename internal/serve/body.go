package serve

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"time"
)

const gzipMagic = "\x1f\x8b"

// copyBody takes a body off the network, inflated. A fault of the client's is a
// *refusal.
func (l limits) copyBody(to *spool, conn *http.ResponseController, r *http.Request) error {
	if coding := strings.ToLower(r.Header.Get("Content-Encoding")); !slices.Contains([]string{"", "identity", "gzip", "x-gzip"}, coding) {
		return &refusal{http.StatusUnsupportedMediaType, fmt.Sprintf("the Content-Encoding is %q: expected gzip or none", coding)}
	}
	if r.ContentLength > l.body {
		return l.tooLarge()
	}
	to.awaitTurn(r.ContentLength)
	body, err := inflated(&pacedReader{Reader: r.Body, conn: conn, limits: l, start: time.Now()})
	if err == nil {
		var n int64
		if n, err = io.Copy(to, io.LimitReader(body, l.body+1)); n > l.body {
			return l.tooLarge()
		}
	}
	switch _, refused := errors.AsType[*refusal](err); {
	case err == nil:
		return conn.SetReadDeadline(time.Time{})
	case refused || to.err != nil:
		return err
	case errors.Is(err, os.ErrDeadlineExceeded):
		return &refusal{http.StatusRequestTimeout, "the body came too slowly"}
	}
	return &refusal{http.StatusBadRequest, "the body is cut off or damaged: " + err.Error()}
}

func (l limits) tooLarge() error {
	return &refusal{http.StatusRequestEntityTooLarge, fmt.Sprintf("the body is over the limit of %d MiB", l.body>>20)}
}

// inflated knows gzip by its content, as ingest does with files.
func inflated(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	switch magic, err := buffered.Peek(len(gzipMagic)); {
	case string(magic) == gzipMagic:
		return gzip.NewReader(buffered)
	case err != nil && err != io.EOF:
		return nil, err
	}
	return buffered, nil
}

// pacedReader fails when a client falls silent, only trickles, or never ends.
type pacedReader struct {
	io.Reader
	conn   *http.ResponseController
	limits limits
	start  time.Time
	n      int64
}

func (p *pacedReader) Read(b []byte) (int, error) {
	earned := time.Duration(p.n) * time.Second / time.Duration(p.limits.rate)
	deadline := p.start.Add(min(earned, time.Since(p.start)) + p.limits.stall)
	if err := p.conn.SetReadDeadline(deadline); err != nil {
		return 0, err
	}
	n, err := p.Reader.Read(b)
	if p.n += int64(n); p.n > p.limits.body {
		return n, p.limits.tooLarge()
	}
	return n, err
}
