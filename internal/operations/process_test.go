//go:build unix

package operations

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

func (s *site) start(args ...string) *exec.Cmd {
	cmd := s.command(nil, args...)
	s.must(cmd.Start())
	return cmd
}

func (s *site) wait(cmd *exec.Cmd, code int) string {
	s.t.Helper()
	if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != code {
		s.t.Fatalf("%v: %v, want exit %d\n%.2000s", cmd.Args[1:], cmd.ProcessState, code, cmd.Stderr)
	}
	return fmt.Sprint(cmd.Stderr)
}

// until waits for something that another process is to bring about.
func (s *site) until(what string, done func() bool) {
	s.t.Helper()
	for end := time.Now().Add(time.Minute); !done(); time.Sleep(200 * time.Microsecond) {
		if time.Now().After(end) {
			s.t.Fatalf("waited in vain for %s", what)
		}
	}
}

func exists(pattern string) bool {
	found, _ := filepath.Glob(pattern)
	return len(found) > 0
}

func TestSIGKILLAtAnyMoment(t *testing.T) {
	t.Parallel()
	m, random := steady(0, 1500), seeded(1)
	for round := range 8 {
		s := newSite(t)
		for part := range 3 {
			s.append(join(m[500*part:][:500]))
			cmd := s.start("ingest", s.log)
			// The first kill falls in the archive's creation, or just after.
			s.until("the archive", func() bool { return exists(s.db + "*") })
			time.Sleep(time.Duration(random.IntN(1+part*40_000)+round*100) * time.Microsecond)
			_ = cmd.Process.Kill() // it may have ended
			_ = cmd.Wait()
		}
		s.run("ingest", s.log)
		s.holds(join(m))
		s.run("check")
	}
}

func TestSIGKILLDuringARewrite(t *testing.T) {
	t.Parallel()
	s, random := newSite(t), seeded(1)
	s.append(join(steady(0, 500)))
	s.run("ingest", s.log)
	for i := range 8 {
		cmd := s.start([][]string{{"prune", "--keep", "1000w"}, {"check", "--repair"}}[i%2]...)
		time.Sleep(time.Duration(random.IntN(120)) * time.Millisecond)
		_ = cmd.Process.Kill() // it may have ended
		_ = cmd.Wait()
		s.holds(s.read(s.log))
	}
	if s.run("prune", "--keep", "1000w"); exists(s.db+".draft*") || exists(s.db+".lock") {
		t.Error("a draft is left")
	}
}

func TestAFullDisk(t *testing.T) {
	t.Parallel()
	s, text := newSite(t), sample(t, "mixed08/data-collector.json.gz")
	limit, free := s.smallDisk(t, 160, 200)
	first := join(lines(text)[:2])
	s.append(first)
	s.run("ingest", s.log)
	s.append(text[len(first):])
	cmd := s.command(limit, "ingest", s.log)
	s.must(cmd.Start())
	s.says(s.wait(cmd, 4), "hint: free some space")
	s.says(s.run("export"), first)
	s.run("check")
	free()
	s.run("ingest", s.log)
	s.holds(text)

	cmd = s.command([]string{"sh", "-c", `ulimit -f 100 && exec "$@"`, "sh"}, "prune", "--keep", "1h")
	s.must(cmd.Start())
	s.says(s.wait(cmd, 4), "hint: free some space")
	if s.holds(text); exists(s.db + ".*") {
		t.Error("a draft is left")
	}
}

func TestThreeIngestsAtOnce(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.append(join(steady(0, 2000)))
	for _, cmd := range []*exec.Cmd{s.start("ingest", s.log), s.start("ingest", s.log), s.start("ingest", s.log)} {
		s.wait(cmd, 0)
	}
	s.holds(s.read(s.log))
	s.run("check")
}

func TestIngestRacesPruneAndRepair(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	want := join(steady(0, 1000))
	s.pipe(want, "ingest", "-")
	for n, round := 1000, 0; round < 3; round++ {
		rewrites := []*exec.Cmd{s.start("prune", "--keep", "1000w"), s.start("check", "--repair")}
		ended := make(chan struct{})
		go func() { _, _ = rewrites[0].Wait(), rewrites[1].Wait(); close(ended) }()
		for racing := true; racing; n++ {
			select {
			case <-ended:
				racing = false
			case <-time.After(2 * time.Millisecond):
			}
			// What comes from a pipe has no second chance.
			m := join(steady(n, n+1))
			if o := s.pipe(m, "ingest", "-"); o.code != 0 {
				t.Fatalf("ingest: exit %d\n%s", o.code, o.stderr)
			}
			want += m
		}
		s.wait(rewrites[0], 0)
		s.wait(rewrites[1], 0)
	}
	s.holds(want)
	s.run("check")
}

func TestAQueryGetsInDuringALongIngest(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	cmd := s.command(nil, "ingest", "-")
	stdin, err := cmd.StdinPipe()
	s.must(err)
	s.must(cmd.Start())
	// The input never pauses, and ends only when the queries have been answered.
	stop, sent := make(chan struct{}), make(chan int64)
	go func() {
		for n := 0; ; n += 50 {
			select {
			case <-stop:
				_ = stdin.Close()
				sent <- int64(n)
				return
			default:
				_, _ = io.WriteString(stdin, join(steady(n, n+50)))
			}
		}
	}()
	s.until("the archive", func() bool { return exists(s.db) })
	for range 3 {
		s.run("nodes")
	}
	close(stop)
	want := <-sent
	s.wait(cmd, 0)
	if got := s.json("nodes").Get("0.runs").Int(); got != want {
		t.Errorf("%d runs of %d", got, want)
	}
}

func TestAStalledExportBlocksNobodyAndOutlivesAPrune(t *testing.T) {
	t.Parallel()
	s, text := newSite(t), sample(t, "mixed08/data-collector.json.gz")
	s.append(join(steady(0, 1)) + text)
	s.run("ingest", s.log)
	cmd := s.command(nil, "export")
	pipe, err := cmd.StdoutPipe()
	s.must(err)
	s.must(cmd.Start())
	out := bufio.NewReader(pipe)
	_, err = out.ReadString('\n')
	s.must(err)
	s.run("prune", "--node", "n1", "--all") // which renumbers every message
	later := converge("later", 1_000_000, nil)
	s.append(later)
	s.run("ingest", s.log)
	if rest, _ := io.ReadAll(out); string(rest) != text+later {
		t.Errorf("the export went on with %d bytes, want %d", len(rest), len(text+later))
	}
	s.wait(cmd, 0)
}

func TestFollow(t *testing.T) {
	t.Parallel()
	s, m := newSite(t), steady(0, 4)
	arrived := func(n int) { s.until("a message", func() bool { return s.try("export").stdout == join(m[:n]) }) }
	s.append(m[0])
	cmd := s.start("ingest", "--follow", s.log)
	defer cmd.Process.Kill()
	arrived(1)
	s.append(m[1])
	s.rotate(0, 0)
	s.append(m[2])
	arrived(3)

	// The repair forgets how far the log was read, which the follower must not undo.
	s.write(s.db+".cut", s.read(s.db)[:2*pageSize])
	s.must(os.Rename(s.db+".cut", s.db))
	s.run("check", "--repair")
	s.append(m[3])
	s.until("the last message", func() bool { return strings.Contains(s.try("export").stdout, m[3]) })
	s.must(cmd.Process.Signal(syscall.SIGTERM))
	s.wait(cmd, 0)
	s.run("ingest", s.log)
	s.holds(join(m))
}

func TestLimitsUnderAMemoryCap(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs Linux's limit on a process's address space")
	}
	t.Parallel()
	// The program as a user builds it, with cgo where there is a C compiler.
	program := filepath.Join(t.TempDir(), "runlog")
	if out, err := exec.Command("go", "build", "-race=false", "-buildvcs=false", "-o", program, "runlog").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	m := steady(0, 2)
	for want, c := range map[string]struct {
		start, repeated, end string
		megabytes            int
	}{
		"64 MiB":     {`{"message_type":"run_converge","a":"`, "x", `"}`, 200},
		"512 levels": {"", "[", "", 5},
	} {
		s := newSite(t)
		s.append(m[0] + c.start)
		for range c.megabytes {
			s.append(strings.Repeat(c.repeated, 1e6))
		}
		s.append(c.end + "\n" + m[1])
		cmd := s.command([]string{"sh", "-c", `ulimit -v 1048576 && shift && exec "$0" "$@"`, program}, "ingest", s.log)
		s.must(cmd.Start())
		s.says(s.wait(cmd, 3), want)
		s.holds(join(m))
	}
}
