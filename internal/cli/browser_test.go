package cli

import (
	"bufio"
	"encoding/json"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"
)

// browser is one tab of a headless Chromium, driven by the DevTools protocol
// over a pipe. That needs no library and opens no port.
type browser struct {
	t       *testing.T
	in      *os.File
	out     *bufio.Reader
	session string
	calls   int
	loaded  bool
	// requests are the URLs asked for, and complaints the errors of scripts and of the content policy.
	requests, complaints []string
}

type fields = map[string]any

func startBrowser(t *testing.T) *browser {
	program, err := exec.LookPath("chromium")
	if err != nil || runtime.GOOS == "windows" {
		t.Skip("chromium is not installed")
	}
	profile, err := os.MkdirTemp("", "chromium") // not TempDir, which fails if a child still writes there
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(program, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND", "--remote-debugging-pipe", "--user-data-dir="+profile)
	if os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "--no-sandbox")
	}
	theirIn, in, _ := os.Pipe()
	out, theirOut, _ := os.Pipe()
	cmd.ExtraFiles = []*os.File{theirIn, theirOut}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	theirIn.Close()
	theirOut.Close()
	t.Cleanup(func() {
		in.Close() // which asks it to end
		defer time.AfterFunc(10*time.Second, func() { cmd.Process.Kill() }).Stop()
		cmd.Wait()
		out.Close()
		os.RemoveAll(profile)
	})
	out.SetReadDeadline(time.Now().Add(3 * time.Minute))
	b := &browser{t: t, in: in, out: bufio.NewReader(out)}
	target := b.call("Target.createTarget", fields{"url": "about:blank"})["targetId"]
	b.session = b.call("Target.attachToTarget", fields{"targetId": target, "flatten": true})["sessionId"].(string)
	for _, domain := range []string{"Page", "Network", "Runtime", "Log"} {
		b.call(domain+".enable", fields{})
	}
	return b
}

func (b *browser) call(method string, params fields) fields {
	b.t.Helper()
	b.calls++
	request := fields{"id": b.calls, "method": method, "params": params}
	if b.session != "" {
		request["sessionId"] = b.session
	}
	text, _ := json.Marshal(request)
	if _, err := b.in.Write(append(text, 0)); err != nil {
		b.t.Fatal(err)
	}
	for {
		if id, result := b.receive(); id == b.calls {
			return result
		}
	}
}

func (b *browser) receive() (id int, result fields) {
	b.t.Helper()
	text, err := b.out.ReadBytes(0)
	if err != nil {
		b.t.Fatal(err)
	}
	var m struct {
		ID            int
		Method        string
		Result, Error fields
		Params        struct{ Request struct{ URL string } }
	}
	if err := json.Unmarshal(text[:len(text)-1], &m); err != nil || m.Error != nil {
		b.t.Fatalf("%s: %v", text, err)
	}
	switch m.Method {
	case "Page.loadEventFired":
		b.loaded = true
	case "Network.requestWillBeSent":
		b.requests = append(b.requests, m.Params.Request.URL)
	case "Log.entryAdded", "Runtime.exceptionThrown", "Page.javascriptDialogOpening":
		b.complaints = append(b.complaints, string(text))
	}
	return m.ID, m.Result
}

// open loads a file afresh, at a fragment.
func (b *browser) open(path, fragment string) {
	b.t.Helper()
	file := url.URL{Scheme: "file", Path: filepath.ToSlash(path), Fragment: fragment}
	for _, address := range []string{"about:blank", file.String()} {
		b.loaded, b.requests = false, nil
		for b.call("Page.navigate", fields{"url": address}); !b.loaded; {
			b.receive()
		}
	}
}

func (b *browser) eval(expression string) any {
	b.t.Helper()
	result := b.call("Runtime.evaluate", fields{"expression": expression, "returnByValue": true, "awaitPromise": true})
	if result["exceptionDetails"] != nil {
		b.t.Fatalf("%s: %v", expression, result["exceptionDetails"])
	}
	return result["result"].(fields)["value"]
}

func (b *browser) want(expression string, want any) {
	b.t.Helper()
	if got := b.eval(expression); got != want {
		b.t.Errorf("%s is %v, want %v", expression, got, want)
	}
}

// wantQuiet checks that the page asked for nothing but itself, and met no error.
func (b *browser) wantQuiet() {
	b.t.Helper()
	if len(b.requests) != 1 || len(b.complaints) > 0 {
		b.t.Errorf("requests %q, complaints %q", b.requests, b.complaints)
	}
}
