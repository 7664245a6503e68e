//go:build unix

package cli

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// startBroker runs a mosquitto on loopback, and returns the clients' flags for it.
func startBroker(t *testing.T) []string {
	for _, program := range []string{"mosquitto", "mosquitto_sub", "mosquitto_pub"} {
		if _, err := exec.LookPath(program); err != nil {
			t.Skip(program + " is not installed")
		}
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	listener.Close()
	config := writeLines(t, [][]byte{fmt.Appendf(nil, "listener %s 127.0.0.1\nallow_anonymous true\npersistence false\n", port)})
	startProcess(t, exec.CommandContext(t.Context(), "mosquitto", "-c", config))
	flags := []string{"-h", "127.0.0.1", "-p", port, "-q", "1"}
	eventually(t, "the broker listens", func() bool { return publish(flags, "test/ready", "yes", "-r") == nil })
	return flags
}

func startProcess(t *testing.T, cmd *exec.Cmd) {
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() }) // the test's context ends it
}

func publish(flags []string, topic, payload string, more ...string) error {
	return exec.Command("mosquitto_pub", append(append(more, flags...), "-t", topic, "-m", payload)...).Run()
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func TestFollowMosquitto(t *testing.T) {
	t.Parallel()
	flags, db := startBroker(t), "--db="+filepath.Join(t.TempDir(), "runlog.db")
	from, to, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	sub := exec.CommandContext(t.Context(), "mosquitto_sub", append([]string{"-v", "-t", "#"}, flags...)...)
	follow := exec.CommandContext(t.Context(), "runlog", "ingest", "--follow", db, "-")
	sub.Stdout, follow.Stdin = to, from
	startProcess(t, sub)
	startProcess(t, follow)
	from.Close()
	to.Close()
	shows := func(text string, args ...string) func() bool {
		return func() bool {
			stdout, _, _ := runlog(t, append(args, db)...)
			return strings.Contains(stdout, text)
		}
	}
	eventually(t, "the retained message arrives", shows("test/ready", "events"))

	for i, line := range seriesLines(t, "mqtt/verbose.log")[:20] {
		topic, payload, _ := strings.Cut(strings.TrimSpace(string(line)), " ")
		if err := publish(flags, topic, payload); err != nil {
			t.Fatal(err)
		}
		if i == 10 {
			eventually(t, "the run shows as it goes", shows("Probe optional monitor", "show", "--node", ansibleWeb))
		}
	}
	eventually(t, "the run ends", shows("succeeded", "show", "--node", ansibleWeb))
	wantEqual(t, "runs", recapOf(hostRuns(t, db, ansibleWeb))+", "+recapOf(hostRuns(t, db, ansibleDB)), "success 7/1, success 6/1")
}
