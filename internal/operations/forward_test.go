//go:build unix

package operations

import (
	"encoding/pem"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/tidwall/gjson"
)

// collector is a receiver other than runlog serve.
type collector struct {
	*httptest.Server
	mu    sync.Mutex
	taken []string
	// judge, if set, answers in its place by returning a status other than 0.
	judge func(w http.ResponseWriter, r *http.Request, body string) int
}

func newCollector(t *testing.T, start func(*httptest.Server)) *collector {
	c := &collector{}
	c.Server = httptest.NewUnstartedServer(c)
	c.Config.ErrorLog = log.New(io.Discard, "", 0)
	start(c.Server)
	t.Cleanup(c.Close)
	return c
}

func (c *collector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.judge != nil {
		if status := c.judge(w, r, string(body)); status != 0 {
			http.Error(w, "no: "+r.Header.Get("x-data-collector-token"), status)
			return
		}
	}
	if err == nil && r.Method == http.MethodPost {
		c.taken = append(c.taken, string(body)+"\n")
	}
}

func (c *collector) answers(judge func(w http.ResponseWriter, r *http.Request, body string) int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.judge = judge
}

// take returns what has come since the last call.
func (c *collector) take() (taken []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	taken, c.taken = c.taken, nil
	return taken
}

func (s *site) got(c *collector, want ...string) {
	s.t.Helper()
	if got := c.take(); !slices.Equal(got, want) {
		s.t.Fatalf("the receiver got %d messages, want %d:\n%.1000s", len(got), len(want), join(got))
	}
}

func (s *site) store(messages ...string) {
	s.t.Helper()
	if o := s.pipe(join(messages), "ingest", "-"); o.code != 0 {
		s.t.Fatalf("ingest: exit %d\n%s", o.code, o.stderr)
	}
}

func TestAHubAnswersAsItsNodeDoes(t *testing.T) {
	t.Parallel()
	node, hub := oldSite(t, "format-1"), newSite(t)
	_, url := hub.serve(t)
	messages := node.run("export")
	if got := node.json("forward", url); int(got.Get("sent").Int()) != len(lines(messages)) || got.Get("left_out").Int() != 0 {
		t.Errorf("forward says %s", got)
	}
	hub.holds(messages)
	// Here the first message that waits is one of runlog's own.
	node.run("note", "--node", "app03", "hello")
	if o := node.exits(0, "forward", url); o.stdout+o.stderr != "" {
		t.Errorf("it was not silent: %+v", o)
	}
	if hub.holds(node.run("export")); hub.answers() != node.answers() {
		t.Error("the hub answers otherwise")
	}
}

func TestAnotherReceiverGetsOnlyChefsMessages(t *testing.T) {
	t.Parallel()
	s, c := oldSite(t, "format-1"), newCollector(t, (*httptest.Server).Start)
	all := lines(s.run("export"))
	chefs := slices.DeleteFunc(slices.Clone(all), func(line string) bool {
		kind := gjson.Get(line, "message_type").Str
		return !slices.Contains([]string{"run_start", "run_converge", "action", "inspec_report"}, kind)
	})
	c.answers(func(_ http.ResponseWriter, r *http.Request, _ string) int {
		if r.Method != http.MethodPost || r.Header.Get("Content-Type") != "application/json" {
			return http.StatusNotImplemented
		}
		return 0
	})
	s.run("forward", c.URL)
	if got := c.take(); !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(chefs))) {
		t.Fatalf("it got %d messages, want %d", len(got), len(chefs))
	}
	s.run("note", "--node", "app03", "hello")
	if got := s.json("forward", c.URL); got.Get("left_out").Int() != 1 || len(c.take()) != 0 {
		t.Errorf("of a note, forward says %s", got)
	}

	// It turns out to be a runlog serve, once its proxy passes the header on.
	c.answers(func(w http.ResponseWriter, _ *http.Request, _ string) int {
		w.Header().Set("Server", "runlog/2")
		return 0
	})
	s.store(steady(0, 1)...)
	s.run("forward", c.URL)
	got := slices.Compact(slices.Sorted(slices.Values(c.take())))
	if !slices.Equal(got, slices.Sorted(strings.Lines(s.run("export")))) {
		t.Errorf("it then got %d messages", len(got))
	}
}

func TestForwardKeepsItsPlaceForEachURL(t *testing.T) {
	t.Parallel()
	s, c, m := newSite(t), newCollector(t, (*httptest.Server).Start), steady(0, 60)
	s.store(m[10:50]...)
	s.run("forward", c.URL)
	s.got(c, m[10:50]...)
	s.run("forward", c.URL+"/")
	s.got(c)

	s.store(m[50], m[3], m[51]) // one is late
	s.run("prune", "--run", runID(49))
	s.run("prune", "--run", runID(20))
	s.run("forward", c.URL)
	s.got(c, m[50], m[3], m[51])

	s.store(m[52])
	file := []byte(s.read(s.db))
	for at := range file { // a flipped bit in each copy of the place
		if strings.HasPrefix(string(file[at:min(at+8, len(file))]), "forward-") {
			file[at] ^= 1
		}
	}
	s.write(s.db, string(file))
	s.exits(4, "forward", c.URL)
	s.run("check", "--repair")
	s.run("forward", c.URL)
	s.got(c, m[52])

	s.run("forward", c.URL+"/other")
	s.got(c, slices.Concat(m[10:20], m[21:49], []string{m[50], m[3], m[51], m[52]})...)
	s.run("check")
}

func TestAReceiverThatTakesNothingLosesNothing(t *testing.T) {
	t.Parallel()
	s, m := newSite(t), steady(0, 30)
	c, elsewhere := newCollector(t, (*httptest.Server).Start), newCollector(t, (*httptest.Server).Start)
	token := filepath.Join(s.dir, "token")
	s.write(token, "0a1b2c3d\n")
	s.store(m...)
	for status, want := range map[int]string{301: "follows no redirect", 307: elsewhere.URL, 400: "every request", 401: "--token-file",
		404: "check the URL", 415: "415", 429: "nothing is lost", 500: "run " + runID(0), 503: "503"} {
		c.answers(func(w http.ResponseWriter, _ *http.Request, _ string) int {
			w.Header().Set("Location", elsewhere.URL)
			return status
		})
		stderr := s.exits(4, "forward", c.URL, "--token-file", token).stderr
		if s.says(stderr, want); strings.Contains(stderr, "0a1b2c3d") {
			t.Errorf("the token is in %s", stderr)
		}
	}
	c.answers(func(_ http.ResponseWriter, _ *http.Request, body string) int {
		if body+"\n" == m[7] {
			panic(http.ErrAbortHandler)
		}
		return 0
	})
	s.says(s.exits(4, "forward", c.URL).stderr, "cannot reach")
	c.answers(nil)
	s.run("forward", c.URL)
	s.got(c, m...)
	s.got(elsewhere)
}

func TestARefusedMessageIsNamedOnceAndBlocksNoOther(t *testing.T) {
	t.Parallel()
	for _, get := range []int{http.StatusOK, http.StatusBadRequest} {
		s, c, m := newSite(t), newCollector(t, (*httptest.Server).Start), steady(0, 5)
		c.answers(func(_ http.ResponseWriter, r *http.Request, body string) int {
			return map[string]int{"\n": get, m[0]: http.StatusBadRequest, m[4]: http.StatusRequestEntityTooLarge}[body+"\n"]
		})
		s.store(m...)
		o := s.exits(3, "forward", c.URL, "--json")
		if strings.Count(o.stderr, runID(0)) != 1 || strings.Count(o.stderr, runID(4)) != 1 || gjson.Get(o.stdout, "refused").Int() != 2 {
			t.Errorf("got %+v", o)
		}
		if o := s.exits(0, "forward", c.URL); o.stderr != "" {
			t.Errorf("the next call said %s", o.stderr)
		}
		s.got(c, m[1:4]...)
	}
}

func TestForwardOverTLS(t *testing.T) {
	t.Parallel()
	s, c, m := newSite(t), newCollector(t, (*httptest.Server).StartTLS), steady(0, 12)
	ca, token := filepath.Join(s.dir, "ca.pem"), filepath.Join(s.dir, "token")
	s.write(ca, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: c.Certificate().Raw})))
	s.write(token, "right\n")
	c.answers(func(_ http.ResponseWriter, r *http.Request, _ string) int {
		if r.Header.Get("x-data-collector-token") != "right" {
			return http.StatusUnauthorized
		}
		return 0
	})
	s.store(m...)
	s.says(s.exits(4, "forward", c.URL, "--token-file", token).stderr, "--ca-file")
	s.exits(4, "forward", strings.Replace(c.URL, "https", "http", 1))
	s.exits(4, "forward", c.URL, "--ca-file", ca)
	s.run("forward", c.URL, "--ca-file", ca, "--token-file", token)
	s.got(c, m...)
}

func TestKillingForwardOrItsReceiver(t *testing.T) {
	t.Parallel()
	node, hub, random := newSite(t), newSite(t), seeded(1)
	m := steady(0, 400)
	node.store(m...)
	server, url := hub.serve(t)
	for round := range 12 {
		cmd := node.start("forward", url)
		time.Sleep(time.Duration(random.IntN(80)) * time.Millisecond)
		if round%2 == 0 {
			_ = cmd.Process.Kill() // it may have ended
			_ = cmd.Wait()
			continue
		}
		node.must(server.Process.Kill())
		_ = server.Wait()
		if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != 0 && cmd.ProcessState.ExitCode() != 4 {
			t.Fatalf("forward ended with %v: %s", cmd.ProcessState, cmd.Stderr)
		}
		server, _ = hub.serveAt(t, strings.Split(url, "/")[2])
	}
	node.run("forward", url)
	hub.holds(join(m))
	node.run("check")
}

func TestAKillRepeatsAtMostOneMessageAndOverlappingCallsNone(t *testing.T) {
	t.Parallel()
	s, c, m := newSite(t), newCollector(t, (*httptest.Server).Start), steady(0, 60)
	s.store(m...)
	killed, reached := s.command(nil, "forward", c.URL), make(chan struct{})
	c.answers(func(_ http.ResponseWriter, _ *http.Request, body string) int {
		if body+"\n" == m[50] {
			reached <- struct{}{}
			<-reached // the answer comes too late
		}
		return 0
	})
	s.must(killed.Start())
	<-reached
	s.must(killed.Process.Kill())
	_ = killed.Wait()
	close(reached)
	c.answers(nil)
	for _, cmd := range []*exec.Cmd{s.start("forward", c.URL), s.start("forward", c.URL), s.start("forward", c.URL)} {
		s.wait(cmd, 0)
	}
	s.got(c, slices.Concat(m[:51], m[50:])...)
}

func TestForwardFollowsThroughAnOutage(t *testing.T) {
	t.Parallel()
	s, c, m := newSite(t), newCollector(t, (*httptest.Server).Start), steady(0, 3)
	failures := 0
	c.answers(func(_ http.ResponseWriter, _ *http.Request, body string) int {
		if body+"\n" == m[1] && failures < 2 {
			failures++
			return http.StatusServiceUnavailable
		}
		return 0
	})
	s.store(m[0])
	cmd := s.start("forward", "--follow", c.URL)
	defer cmd.Process.Kill()
	var got []string
	for i := range m {
		s.store(m[i])
		s.until("a message", func() bool { got = append(got, c.take()...); return len(got) > i })
	}
	s.must(cmd.Process.Signal(syscall.SIGTERM))
	if stderr := s.wait(cmd, 0); strings.Count(stderr, "503") != 1 || !slices.Equal(got, m) {
		t.Errorf("it sent %d messages, and said:\n%s", len(got), stderr)
	}
	s.run("forward", c.URL)
	s.got(c)
}
