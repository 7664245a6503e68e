package serve

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"time"

	"runlog/ingest"
)

const (
	// TokenHeader carries the token of Chef's data collector.
	TokenHeader = "x-data-collector-token"
	// Name is the Server header of every response. It tells runlog forward that
	// this receiver takes more than Chef's messages.
	Name = "runlog"
	// drainTime is how long the rest of a refused body is read and dropped.
	drainTime = 5 * time.Second
)

// handler answers every path.
type handler struct {
	*Server
	receiver *ingest.Receiver
	room     room
}

// refusal is a request's fault, and the status that it earns.
type refusal struct {
	status int
	cause  string
}

func (r *refusal) Error() string { return r.cause }

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	sender, _, _ := net.SplitHostPort(r.RemoteAddr)
	conn := http.NewResponseController(w)
	w.Header().Set("Server", Name)
	err := h.take(conn, r, sender)
	// A deadline fails only on a closed connection, which the write then meets.
	_ = conn.SetWriteDeadline(time.Now().Add(h.limits.stall))
	var (
		rejected *ingest.RejectedError
		refused  *refusal
	)
	switch {
	case err == nil:
		w.WriteHeader(http.StatusNoContent)
	case errors.As(err, &rejected): // of which the receiver has warned
		refuse(w, r, &refusal{http.StatusBadRequest, err.Error()})
	case errors.As(err, &refused):
		h.warn(fmt.Sprintf("%s from %s: %d: %v", r.Method, sender, refused.status, err))
		refuse(w, r, refused)
	default:
		h.warn(fmt.Sprintf("POST from %s: 503: %v", sender, err))
		refuse(w, r, &refusal{http.StatusServiceUnavailable, "the message could not be stored; the server's log says why"})
	}
}

// take returns nil once the request's messages are on disk.
func (h *handler) take(conn *http.ResponseController, r *http.Request, sender string) error {
	switch {
	case r.Method == http.MethodGet || r.Method == http.MethodHead:
		// A Chef Server's health check. A body that never comes must not hold the connection.
		return conn.SetReadDeadline(time.Now().Add(h.limits.stall))
	case r.Method != http.MethodPost:
		return &refusal{http.StatusMethodNotAllowed, "runlog serve takes messages by POST, and serves no data"}
	case h.config.Token != "" && !sameToken(r.Header.Get(TokenHeader), h.config.Token):
		return &refusal{http.StatusUnauthorized, "the " + TokenHeader + " header is missing or wrong"}
	}
	body := &spool{dir: h.config.SpoolDir, used: &h.room, limits: h.limits}
	defer body.close()
	if err := h.limits.copyBody(body, conn, r); err != nil {
		return err
	}
	h.room.whole.Add(1)
	defer h.room.whole.Add(-1)
	return h.receiver.Receive(body.reader(), sender)
}

// sameToken compares digests, so that its time tells neither the token's bytes
// nor its length.
func sameToken(given, want string) bool {
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(want))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1
}

// refuse answers with the cause. It then reads on for a while, because most
// clients write their whole body first, and would see a reset and no status.
func refuse(w http.ResponseWriter, r *http.Request, why *refusal) {
	conn, text := http.NewResponseController(w), why.cause+"\n"
	_ = conn.EnableFullDuplex()
	if why.status != http.StatusRequestTimeout {
		_ = conn.SetReadDeadline(time.Now().Add(drainTime))
	}
	header := w.Header()
	header.Set("Allow", "GET, HEAD, POST")
	header.Set("Connection", "close")
	header.Set("Content-Type", "text/plain; charset=utf-8")
	header.Set("Content-Length", strconv.Itoa(len(text)))
	w.WriteHeader(why.status)
	if _, err := io.WriteString(w, text); err == nil && conn.Flush() == nil {
		_, _ = io.Copy(io.Discard, r.Body)
	}
}
