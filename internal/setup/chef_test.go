package setup

import (
	"archive/tar"
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// rootVariable names a command that runs its arguments as root in a fresh
// throwaway root, with THROWAWAY=1, chef-solo, chef-client and git, and passes
// standard input and output through. The cases rewrite /etc and /var there.
const rootVariable = "RUNLOG_CHEF_ROOT"

// inChef plays a case under real Chef. It returns the files in /srv/out and
// /srv/result, where the drop-in's log is result/chef.json.
func inChef(t *testing.T, play *txtar.Archive, withDropIn bool) map[string]string {
	t.Helper()
	command := strings.Fields(os.Getenv(rootVariable))
	if len(command) == 0 {
		t.Skip("$" + rootVariable + " names no command that runs Chef in a throwaway root")
	}
	files := append(parseCase(t, "testdata/base.txtar").Files, play.Files...)
	if withDropIn {
		files = append(files, txtar.File{Name: "drop-in.rb", Data: []byte(DropIn())})
	}
	const script = `[ "$THROWAWAY" = 1 ] && tar -x -C / || exit 1
		(. /lib.sh; . /run.sh) >&2
		cp /var/log/runlog/chef.json /srv/result/ 2>/dev/null
		tar -c -C /srv out result`
	cmd := exec.Command(command[0], append(command[1:], "bash", "-c", script)...)
	var problems bytes.Buffer
	cmd.Stdin, cmd.Stderr = pack(t, files), &problems
	out, err := cmd.Output()
	if err != nil || problems.Len() > 0 {
		t.Fatalf("%v: %s", err, &problems)
	}
	return unpack(t, out)
}

func parseCase(t *testing.T, name string) *txtar.Archive {
	t.Helper()
	play, err := txtar.ParseFile(name)
	must(t, err)
	return play
}

func pack(t *testing.T, files []txtar.File) io.Reader {
	t.Helper()
	var packed bytes.Buffer
	w := tar.NewWriter(&packed)
	for _, f := range files {
		must(t, w.WriteHeader(&tar.Header{Name: f.Name, Mode: 0o644, Size: int64(len(f.Data))}))
		_, err := w.Write(f.Data)
		must(t, err)
	}
	must(t, w.Close())
	return &packed
}

func unpack(t *testing.T, packed []byte) map[string]string {
	t.Helper()
	files := map[string]string{}
	for r := tar.NewReader(bytes.NewReader(packed)); ; {
		header, err := r.Next()
		if err == io.EOF {
			return files
		}
		must(t, err)
		data, err := io.ReadAll(r)
		must(t, err)
		files[header.Name] = string(data)
	}
}

// expected returns the lines of one of a case's lists.
func expected(play *txtar.Archive, name string) []string {
	for _, f := range play.Files {
		if f.Name == name {
			return strings.Split(strings.TrimSpace(string(f.Data)), "\n")
		}
	}
	return nil
}

// Each awkward cookbook gives the same exit codes, files and calls of its blocks,
// in the same order, with and without the drop-in.
func TestTheDropInDoesNoHarm(t *testing.T) {
	names, err := filepath.Glob("testdata/awkward/*.txtar")
	if err != nil || len(names) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, name := range names {
		t.Run(strings.TrimSuffix(filepath.Base(name), ".txtar"), func(t *testing.T) {
			play := parseCase(t, name)
			without, with := inChef(t, play, false), inChef(t, play, true)
			if got, want := strings.Join(strings.Fields(without["out/exits"]), " "), expected(play, "exits")[0]; got != want {
				t.Fatalf("Chef alone exits with %s, want %s:\n%s", got, want, without["result/output"])
			}
			for _, files := range [...]map[string]string{without, with} {
				for name := range files {
					if strings.HasPrefix(name, "out/") && with[name] != without[name] {
						t.Fatalf("%s is %q with the drop-in, and %q without", name, with[name], without[name])
					}
				}
			}
			checkWarnings(t, with["result/output"], expected(play, "warnings"))
			checkLog(t, with["result/chef.json"], play)
		})
	}
}

func checkWarnings(t *testing.T, output string, allowed []string) {
	t.Helper()
	for line := range strings.Lines(output) {
		_, warning, found := strings.Cut(line, "WARN: runlog ")
		for _, start := range allowed {
			found = found && !strings.HasPrefix("runlog "+warning, start)
		}
		if found {
			t.Errorf("the drop-in warns: %s", warning)
		}
	}
}

func checkLog(t *testing.T, log string, play *txtar.Archive) {
	t.Helper()
	for _, text := range expected(play, "logged") {
		if !strings.Contains(log, text) {
			t.Errorf("the log lacks %s", text)
		}
	}
	for _, text := range expected(play, "not-logged") {
		if at := strings.Index(log, text); at >= 0 {
			t.Errorf("the log has %s: %s", text, log[max(0, at-120):min(len(log), at+60)])
		}
	}
	if all := strings.Count(log, `"hooks_off":`); expected(play, "warnings") == nil && all != strings.Count(log, `"hooks_off":{}`) {
		t.Errorf("a hook is off: %.200s", log[strings.LastIndex(log, `"hooks_off":{"`):])
	}
}
