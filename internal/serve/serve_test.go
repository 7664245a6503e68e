package serve

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"runlog/store"
)

func message(id string, padding int) string {
	return fmt.Sprintf(`{"message_type":"run_start","run_id":%q,"node_name":"n","start_time":"2020-11-03T03:00:00Z","pad":%q}`, id, strings.Repeat("x", padding))
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	io.WriteString(w, text)
	w.Close()
	return out.String()
}

// start serves on loopback, with limits that a test can reach.
func start(t *testing.T, adjust func(*Server)) *Server {
	dir := t.TempDir()
	s, err := Listen(Config{Address: Address{"127.0.0.1", "0"}, Archive: store.Open(filepath.Join(dir, "db")), SpoolDir: dir, Warn: func(string) {}})
	if err != nil {
		t.Fatal(err)
	}
	s.limits.body, s.limits.memory = 1<<20, 64<<10
	adjust(s)
	ctx, stop := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- s.Serve(ctx) }()
	t.Cleanup(func() {
		http.DefaultClient.CloseIdleConnections()
		if stop(); <-done != nil {
			t.Error("Serve failed")
		}
	})
	return s
}

// post sends a body in chunks, so that its length is not known beforehand.
func post(t *testing.T, s *Server, body string) (int, string) {
	response, err := http.Post(s.URL()+"any//path/..", "application/json", io.MultiReader(strings.NewReader(body)))
	if err != nil {
		t.Error(err)
		return 0, ""
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(text)
}

func dial(t *testing.T, s *Server, text string) net.Conn {
	conn, err := net.Dial("tcp", s.listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	conn.SetDeadline(time.Now().Add(30 * time.Second))
	if _, err := io.WriteString(conn, text); err != nil {
		t.Fatal(err)
	}
	return conn
}

func head(length int) string {
	return fmt.Sprintf("POST / HTTP/1.1\r\nHost: test\r\nContent-Length: %d\r\n\r\n", length)
}

func has(t *testing.T, s *Server, id string) (found bool) {
	if err := s.config.Archive.View(func(r *store.Reader) error { found = r.Run(id) != nil; return nil }); err != nil {
		t.Error(err)
	}
	return found
}

func TestStatuses(t *testing.T) {
	s := start(t, func(*Server) {})
	for _, c := range []struct {
		body         string
		status       int
		text, stored string
	}{
		{message("plain", 0), 204, "", "plain"},
		{message("plain", 0), 204, "", "plain"},
		{strings.ReplaceAll(message("pretty", 0), ",", ",\n  "), 204, "", "pretty"},
		{gzipped(message("gzip", 0)), 204, "", "gzip"},
		{message("spooled", 900<<10), 204, "", "spooled"},
		{"[" + message("first", 0) + "," + message("second", 0) + "]", 204, "", "second"},
		{"{oops\n" + message("rest", 0), 400, "line 1: the message is not valid JSON", "rest"},
		{"", 400, "empty", ""},
		{message("torn", 0)[:50], 400, "cut off", ""},
		{`{"a":1}`, 400, "no format that runlog reads", ""},
		{`{"message_type":"run_start"}`, 400, "run_id", ""},
		{strings.Repeat("[1]\n", 5000), 400, "was not read", ""},
		{gzipped(message("cut", 0))[:40], 400, "cut off or damaged", ""},
		{message("large", 1<<20), 413, "limit", ""},
		{gzipped(message("inflates", 2<<20)), 413, "limit", ""},
	} {
		if status, text := post(t, s, c.body); status != c.status || !strings.Contains(text, c.text) {
			t.Errorf("%.60q: got %d %.200q, want %d %q", c.body, status, text, c.status, c.text)
		}
		if c.stored != "" && !has(t, s, c.stored) {
			t.Errorf("run %s is not stored", c.stored)
		}
	}
	if files, _ := os.ReadDir(s.config.SpoolDir); len(files) != 1 {
		t.Errorf("beside the archive are %v", files)
	}
}

func TestRefusalReachesAClientThatWritesFirst(t *testing.T) {
	conn := dial(t, start(t, func(*Server) {}), head(20<<20)+strings.Repeat(" ", 20<<20))
	if response, err := http.ReadResponse(bufio.NewReader(conn), nil); err != nil || response.StatusCode != 413 {
		t.Errorf("got %v, %v", response, err)
	}
}

func TestOnlyFailureToStoreIs503(t *testing.T) {
	s := start(t, func(s *Server) {
		if err := os.WriteFile(filepath.Join(s.config.SpoolDir, "db"), []byte("not an archive"), 0o600); err != nil {
			t.Fatal(err)
		}
	})
	if status, text := post(t, s, message("a", 0)); status != 503 || strings.Contains(text, s.config.SpoolDir) {
		t.Errorf("got %d %q", status, text)
	}
	os.Remove(filepath.Join(s.config.SpoolDir, "db"))
	if status, _ := post(t, s, message("a", 0)); status != 204 {
		t.Errorf("once the archive can be used again: %d", status)
	}
}

func TestSlowAndIdleClientsAreDropped(t *testing.T) {
	const patience = 300 * time.Millisecond
	s := start(t, func(s *Server) { s.limits.header, s.limits.stall, s.limits.idle = patience, patience, patience })
	trickling := dial(t, s, head(1<<20))
	go func() {
		for err := error(nil); err == nil; time.Sleep(patience / 10) {
			_, err = trickling.Write([]byte(" "))
		}
	}()
	if line, _ := bufio.NewReader(trickling).ReadString('\n'); !strings.Contains(line, "408") {
		t.Errorf("a trickle got %q", line)
	}
	for _, c := range []struct{ sent, answer string }{
		{"", ""}, {"POST / HTTP/1.1\r\n", ""}, {head(100) + "{", "408"}, {head(len(message("a", 0))) + message("a", 0), "204"},
	} {
		if text, err := io.ReadAll(dial(t, s, c.sent)); err != nil || !strings.Contains(string(text), c.answer) {
			t.Errorf("after %q: got %q, %v", c.sent, text, err)
		}
	}
}

func TestStalledClientsStarveNobody(t *testing.T) {
	s := start(t, func(s *Server) { s.limits.stall = time.Hour })
	for range 50 {
		dial(t, s, head(1<<20)+strings.Repeat(" ", 32<<10))
	}
	var clients sync.WaitGroup
	for i := range 50 {
		clients.Go(func() {
			if status, text := post(t, s, message(fmt.Sprint(i), 100<<10)); status != 204 || !has(t, s, fmt.Sprint(i)) {
				t.Errorf("client %d: %d %s", i, status, text)
			}
		})
	}
	clients.Wait()
}

func TestSpoolsShareOneBudget(t *testing.T) {
	var used room
	var spools []*spool
	want, inMemory := strings.Repeat("0123456789", 300), 0
	for range 5 {
		s := &spool{dir: t.TempDir(), used: &used, limits: limits{memory: 5000, disk: 1 << 20}}
		for i := 0; i < len(want); i += 1000 {
			io.WriteString(s, want[i:i+1000])
		}
		spools, inMemory = append(spools, s), inMemory+1000*len(s.chunks)
	}
	for _, s := range spools {
		if got, err := io.ReadAll(s.reader()); err != nil || string(got) != want {
			t.Errorf("read %d bytes back: %v", len(got), err)
		}
		s.close()
	}
	if inMemory != 4000 || used.memory.Load()+used.disk.Load() != 0 {
		t.Errorf("%d bytes were in memory, and %d and %d are not given back", inMemory, used.memory.Load(), used.disk.Load())
	}
}

func TestTheSpoolHasACap(t *testing.T) {
	const large = 500 << 10
	s := start(t, func(s *Server) {
		s.limits.stall, s.limits.memory, s.limits.disk, s.limits.ordinary = time.Hour, 0, 1200<<10, 100<<10
		s.limits.standstill = 50 * time.Millisecond
	})
	// Two such bodies fit, and a third does not.
	statuses := make(chan string, 3)
	var stalled []net.Conn
	for range 3 {
		conn := dial(t, s, head(large+1)+strings.Repeat(" ", large))
		stalled = append(stalled, conn)
		go func() { line, _ := bufio.NewReader(conn).ReadString('\n'); statuses <- line }()
	}
	if line := <-statuses; !strings.Contains(line, "503") {
		t.Errorf("a body beyond the cap got %q", line)
	}
	if status, text := post(t, s, message("ordinary", 90<<10)); status != 204 {
		t.Errorf("an ordinary message got %d %s", status, text)
	}
	for _, conn := range stalled {
		conn.Close()
	}
	for end := time.Now().Add(30 * time.Second); !has(t, s, "large"); time.Sleep(time.Millisecond) {
		if status, _ := post(t, s, message("large", 2*large)); time.Now().After(end) {
			t.Fatalf("the room is not given back: %d", status)
		}
	}
}

func TestABurstOfLargeBodiesQueuesForTheSpool(t *testing.T) {
	s := start(t, func(s *Server) {
		s.limits.disk, s.limits.ordinary, s.limits.queue, s.limits.standstill = 1200<<10, 100<<10, time.Minute, time.Minute
	})
	var clients sync.WaitGroup
	for i := range 12 {
		body := message(fmt.Sprint(i), 500<<10)
		clients.Go(func() {
			if line, _ := bufio.NewReader(dial(t, s, head(len(body))+body)).ReadString('\n'); !strings.Contains(line, "204") {
				t.Errorf("client %d got %q", i, line)
			}
		})
	}
	clients.Wait()

	// Clients that only announce a length take no room.
	s = start(t, func(s *Server) {
		s.limits.disk, s.limits.ordinary, s.limits.standstill = 1200<<10, 100<<10, 50*time.Millisecond
	})
	dial(t, s, head(1<<20))
	body := message("a", 500<<10)
	if line, _ := bufio.NewReader(dial(t, s, head(len(body))+body)).ReadString('\n'); !strings.Contains(line, "204") {
		t.Errorf("beside a stalled client, one got %q", line)
	}
}

func TestAHealthCheckGetsAnEmptySuccess(t *testing.T) {
	s := start(t, func(s *Server) {
		s.config.Token, s.config.Warn = "secret", func(message string) { t.Error("it warned:", message) }
	})
	for _, ask := range []func(string) (*http.Response, error){http.Get, http.Head} {
		response, err := ask(s.URL() + "data-collector/v0/")
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		if response.StatusCode != 204 || response.Header.Get("Server") != "runlog" {
			t.Errorf("got %+v", response)
		}
	}
}

func TestLoopback(t *testing.T) {
	for text, want := range map[string]bool{"127.0.0.1:1": true, "127.8.0.1:1": true, "[::1]:1": true, "LocalHost:0": true,
		":1": false, "0.0.0.0:1": false, "[::]:1": false, "192.0.2.1:1": false, "localhost.example.com:1": false} {
		if a, err := ParseAddress(text); err != nil || a.Loopback() != want {
			t.Errorf("%s: got %v, %v", text, a.Loopback(), err)
		}
	}
}
