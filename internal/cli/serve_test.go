//go:build unix

package cli

import (
	"bufio"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// serveProcess is a real runlog serve on a port of loopback.
type serveProcess struct {
	*exec.Cmd
	db, url string
	client  http.Client
}

func startServe(t *testing.T, token string, args ...string) *serveProcess {
	s := &serveProcess{db: filepath.Join(t.TempDir(), "runlog.db")}
	s.Cmd = exec.CommandContext(t.Context(), "runlog", append([]string{"serve", "--db", s.db, "--listen", "127.0.0.1:0"}, args...)...)
	s.Env = append(os.Environ(), "RUNLOG_TOKEN="+token)
	stdout, err := s.StdoutPipe()
	if err == nil {
		err = s.Start()
	}
	if err == nil {
		t.Cleanup(func() { s.Wait() })
		_, err = fmt.Fscanf(stdout, "Listening on %s\n", &s.url)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func (s *serveProcess) address() string { return strings.Split(s.url, "/")[2] }

// send returns the status, or 0 when there is none.
func (s *serveProcess) send(method, token, body string) int {
	request, _ := http.NewRequest(method, s.url+"data-collector/v0/", strings.NewReader(body))
	if token != "" {
		request.Header.Set("x-data-collector-token", token)
	}
	response, err := s.client.Do(request)
	if err != nil {
		return 0
	}
	response.Body.Close()
	return response.StatusCode
}

func postedLines(t *testing.T) []string {
	data, err := os.ReadFile(fixture("app03/data-collector.json"))
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(data)), "\n")
}

func TestServeKeepsWhatItAcknowledged(t *testing.T) {
	s := startServe(t, "")
	for _, line := range slices.Repeat(postedLines(t), 2) {
		if status := s.send("POST", "", line); status != 204 {
			t.Fatalf("got %d", status)
		}
	}
	if _, stderr, code := runlog(t, "ingest", "--db", s.db, fixture("db01/data-collector.json")); code != 0 {
		t.Errorf("ingest beside serve: exit %d: %s", code, stderr)
	}
	s.Process.Kill()
	s.Wait()
	got, _, _ := runlog(t, "runs", "--json", "--db", s.db)
	want, _, _ := runlog(t, "runs", "--json", "--from", fixture("app03/data-collector.json"), "--from", fixture("db01/data-collector.json"))
	if got != want || !strings.Contains(got, "app03") {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestServeWaitsForABusyArchive(t *testing.T) {
	s, line := startServe(t, ""), postedLines(t)[0]
	archive, err := os.Open(s.db)
	if err == nil {
		err = syscall.Flock(int(archive.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	}
	if err != nil {
		t.Fatalf("an idle serve holds the lock: %v", err)
	}
	answered := make(chan int)
	go func() { answered <- s.send("POST", "", line) }()
	select {
	case status := <-answered:
		t.Fatalf("got %d before the message could be stored", status)
	case <-time.After(300 * time.Millisecond):
	}
	archive.Close()
	if status := <-answered; status != 204 {
		t.Errorf("got %d", status)
	}
}

func TestServeFinishesARequestAfterSIGTERM(t *testing.T) {
	s, line := startServe(t, ""), postedLines(t)[0]
	conn, err := net.Dial("tcp", s.address())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	fmt.Fprintf(conn, "POST / HTTP/1.1\r\nHost: test\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", len(line))
	answers := bufio.NewReader(conn)
	expect := func(status int) {
		if response, err := http.ReadResponse(answers, nil); err != nil || response.StatusCode != status {
			t.Fatalf("got %v, %v; want %d", response, err, status)
		}
	}
	expect(100)
	s.Process.Signal(syscall.SIGTERM)
	for s.send("GET", "", "") != 0 { // until the port is closed
		time.Sleep(5 * time.Millisecond)
	}
	io.WriteString(conn, line)
	expect(204)
	if err := s.Wait(); err != nil || len(runlogJSON[[]struct{}](t, "runs", "--db", s.db)) != 1 {
		t.Errorf("the run is missing, or serve failed: %v", err)
	}
}

// selfSigned writes a certificate for 127.0.0.1 and its key to one file.
func selfSigned(t *testing.T) (path string, roots *x509.CertPool) {
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	cert, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		t.Fatal(err)
	}
	key, _ := x509.MarshalPKCS8PrivateKey(private)
	both := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	path, roots = filepath.Join(t.TempDir(), "pair.pem"), x509.NewCertPool()
	roots.AppendCertsFromPEM(both)
	if err := os.WriteFile(path, both, 0o600); err != nil {
		t.Fatal(err)
	}
	return path, roots
}

func TestServeWithTokenAndTLS(t *testing.T) {
	pair, roots := selfSigned(t)
	tokenFile := filepath.Join(t.TempDir(), "token")
	if err := os.WriteFile(tokenFile, []byte("right\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	secure := startServe(t, "wrong", "--token-file", tokenFile, "--tls-cert", pair, "--tls-key", pair)
	secure.client.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}
	if !strings.HasPrefix(secure.url, "https://") {
		t.Errorf("it listens on %s", secure.url)
	}
	for _, s := range []*serveProcess{secure, startServe(t, "right")} {
		for _, c := range []struct {
			method, token string
			status, runs  int
		}{{"POST", "", 401, 0}, {"POST", "wrong", 401, 0}, {"POST", "righ", 401, 0}, {"PUT", "right", 405, 0},
			{"POST", "right", 204, 1}, {"GET", "", 204, 1}} {
			status, runs := s.send(c.method, c.token, postedLines(t)[0]), len(runlogJSON[[]struct{}](t, "runs", "--db", s.db))
			if status != c.status || runs != c.runs {
				t.Errorf("%s %+v: got %d, and %d runs", s.url, c, status, runs)
			}
		}
	}
}

func TestServeFailsOnAPortInUse(t *testing.T) {
	s := startServe(t, "")
	if _, stderr, code := runlog(t, "serve", "--db", s.db, "--listen", s.address()); code != exitUnusable || !strings.Contains(stderr, "in use") {
		t.Errorf("exit %d: %s", code, stderr)
	}
}

func TestServeAssemblesAnsibleRuns(t *testing.T) {
	s := startServe(t, "")
	for _, line := range fixtureLines(t, "ansible/posix-jsonl/run1.jsonl.gz") {
		s.send("POST", "", string(line))
	}
	wantEqual(t, "runs", recapOf(hostRuns(t, "--db="+s.db, ansibleWeb)), "success 7/1")
}
