package forward

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"syscall"
	"time"

	"runlog/internal/serve"
)

const (
	connectTime = 10 * time.Second
	// answerTime is how long a receiver may take once it has the whole body.
	answerTime = 30 * time.Second
	// slowestRate, in bytes a second, bounds the time for sending a body.
	slowestRate = 8 << 10
	// graceTime lets the request in flight end after a signal, so that its message
	// is not sent twice.
	graceTime = 3 * time.Second
	// largeBody is the size from which a receiver is asked first. One that refuses
	// a body while it comes may reset the connection, and its status is lost.
	largeBody = 1 << 20
	// maxQuoted is how much of a response goes into a message.
	maxQuoted = 300
)

// Target is where messages go.
type Target struct{ url url.URL }

// ParseTarget reads an http or https URL. It looks no name up.
func ParseTarget(text string) (Target, error) {
	u, err := url.Parse(text)
	switch {
	case err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "":
		return Target{}, errors.New("the URL must start with http:// or https://, and name a host")
	case u.User != nil:
		return Target{}, errors.New("the URL holds a user or a password, which every local user could read")
	}
	u.Host, u.Fragment, u.RawFragment = strings.ToLower(u.Host), "", ""
	if u.Path == "" {
		u.Path = "/"
	}
	return Target{*u}, nil
}

// Secure reports whether the target is reached over TLS.
func (t Target) Secure() bool { return t.url.Scheme == "https" }

// Loopback reports whether the target is this machine. A name other than
// localhost could mean any address, so it does not count.
func (t Target) Loopback() bool {
	ip, err := netip.ParseAddr(t.url.Hostname())
	return t.url.Hostname() == "localhost" || err == nil && ip.IsLoopback()
}

// String leaves out the query, which may hold a token.
func (t Target) String() string { return t.url.Scheme + "://" + t.url.Host + t.url.EscapedPath() }

// receiver speaks HTTP with the target, and with no other host: it uses no proxy
// and follows no redirect.
type receiver struct {
	target Target
	token  string
	client http.Client
}

func newReceiver(target Target, token string, roots *x509.CertPool) *receiver {
	dialer := &net.Dialer{Timeout: connectTime}
	if target.Loopback() {
		dialer.Control = onlyLoopback
	}
	return &receiver{target, token, http.Client{
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			DialContext:           dialer.DialContext,
			TLSClientConfig:       &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12},
			TLSHandshakeTimeout:   connectTime,
			ResponseHeaderTimeout: answerTime,
			ExpectContinueTimeout: time.Second,
		},
	}}
}

// onlyLoopback keeps a resolver from leading localhost elsewhere.
func onlyLoopback(_, address string, _ syscall.RawConn) error {
	if to, err := netip.ParseAddrPort(address); err != nil || !to.Addr().IsLoopback() {
		return fmt.Errorf("%s is not on loopback", address)
	}
	return nil
}

// answer is a receiver's response.
type answer struct {
	status int
	// text is the status with the start of the body, or with where it redirects to.
	text     string
	isRunlog bool
}

func (a answer) accepted() bool { return a.status/100 == 2 }

// refused reports whether the fault is the message's own, so that sending it
// again is of no use. A wrong token, path or type would be wrong for all.
func (a answer) refused() bool {
	switch a.status {
	case http.StatusBadRequest, http.StatusConflict, http.StatusRequestEntityTooLarge, http.StatusUnprocessableEntity:
		return true
	}
	return false
}

// ask makes one request. Any error is an *UnavailableError.
func (r *receiver) ask(ctx context.Context, method string, body []byte) (answer, error) {
	limit := connectTime + answerTime + time.Duration(len(body)/slowestRate)*time.Second
	patient, cancel := context.WithTimeout(context.WithoutCancel(ctx), limit)
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(graceTime, cancel) })()
	request, err := http.NewRequestWithContext(patient, method, r.target.url.String(), bytes.NewReader(body))
	if err != nil {
		return answer{}, r.unreachable(err)
	}
	request.Header.Set("User-Agent", serve.Name)
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	if len(body) >= largeBody {
		request.Header.Set("Expect", "100-continue")
	}
	if r.token != "" {
		request.Header.Set(serve.TokenHeader, r.token)
		request.Header.Set("x-data-collector-auth", "version=1.0")
	}
	response, err := r.client.Do(request)
	if err != nil {
		return answer{}, r.unreachable(err)
	}
	defer response.Body.Close()
	return r.read(response), nil
}

func (r *receiver) read(response *http.Response) answer {
	product, _, _ := strings.Cut(response.Header.Get("Server"), "/")
	a := answer{status: response.StatusCode, text: response.Status, isRunlog: product == serve.Name}
	body, _ := io.ReadAll(io.LimitReader(response.Body, 64<<10)) // the status is what counts
	said := strings.Join(strings.Fields(string(body)), " ")
	if location := response.Header.Get("Location"); a.status/100 == 3 && location != "" {
		said = "see " + location
	}
	if r.token != "" {
		said = strings.ReplaceAll(said, r.token, "(the token)")
	}
	if said != "" {
		a.text += fmt.Sprintf(" (%.*s)", maxQuoted, said)
	}
	return a
}

// UnavailableError says that the receiver takes nothing for now. What it has not
// taken is still to be sent.
type UnavailableError struct{ Message, Hint string }

func (e *UnavailableError) Error() string { return e.Message }

const nothingLost = "nothing is lost: the next runlog forward goes on from here"

func (r *receiver) unreachable(err error) error {
	if request, ok := errors.AsType[*url.Error](err); ok {
		err = request.Err
	}
	if network, ok := errors.AsType[*net.OpError](err); ok {
		err = network.Err // without the local port, which differs each time
	}
	hint := nothingLost
	if errors.As(err, new(*tls.CertificateVerificationError)) {
		hint = "--ca-file names the certificate to trust; " + hint
	}
	return &UnavailableError{fmt.Sprintf("cannot reach %s: %v", r.target, err), hint}
}

// unwilling is the error for an answer that neither takes what was sent, nor blames it.
func (r *receiver) unwilling(a answer, what string) error {
	hint := ""
	switch {
	case a.status/100 == 3:
		hint = "forward follows no redirect, so give the final URL; "
	case a.status == http.StatusUnauthorized || a.status == http.StatusForbidden:
		hint = "--token-file must hold the receiver's token; "
	case a.status/100 == 4 && a.status != http.StatusRequestTimeout && a.status != http.StatusTooManyRequests:
		hint = "check the URL's scheme, port and path; "
	}
	return &UnavailableError{fmt.Sprintf("%s answered %s with %s", r.target, what, a.text), hint + nothingLost}
}
