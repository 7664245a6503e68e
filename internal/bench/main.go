// Bench runs runlog beside jq, zstd and an empty Go program, and prints the tables of
// docs/performance.md. Run it from the project's root, with make bench. It needs jq,
// zstd, GNU time and 1 GB of disk.
package main

import (
	"bytes"
	"flag"
	"log"
	"os"
	"path/filepath"
	"regexp"
)

// capture is the workload in the tree. node/capture.rb makes it.
const capture = "internal/bench/node/capture.json.zst"

type bench struct{ dir, runlog string }

func main() {
	log.SetFlags(0)
	var logs []string
	flag.Func("log", "measure this data-collector `file`, plain or compressed, and nothing else; repeatable",
		func(path string) error { logs = append(logs, path); _, err := os.Stat(path); return err })
	if flag.Parse(); flag.NArg() > 0 {
		log.Fatalf("give a log as -log %s", flag.Arg(0))
	}
	b := &bench{dir: must(os.MkdirTemp("", "runlog-bench"))}
	scratch = b.dir
	defer os.RemoveAll(b.dir)
	b.runlog = b.build("runlog", "CGO_ENABLED=0", ".")

	if len(logs) > 0 {
		var columns []*column
		for _, path := range logs {
			columns = append(columns, b.node(path))
		}
		printTable(columns...)
		return
	}
	printTable(b.node(capture))
	t := &column{name: "Measured"}
	b.start(t)
	b.fleets(t)
	blame(t)
	printTable(t)
}

func (b *bench) build(name, cgo, source string) string {
	path := b.fresh(name)
	run("env", cgo, "go", "build", "-o", path, source)
	return path
}

// fresh returns the path of a scratch file that does not exist.
func (b *bench) fresh(name string) string {
	path := filepath.Join(b.dir, name)
	check(os.RemoveAll(path))
	return path
}

// written returns a scratch file with what a command prints.
func (b *bench) written(name string, args ...string) string {
	file := must(os.Create(b.fresh(name)))
	timed(nil, file, args...)
	check(file.Close())
	return file.Name()
}

// plain returns a copy of a log that is not compressed.
func (b *bench) plain(path string) string { return b.written("log.json", "zstd", "-dcf", "--", path) }

func (b *bench) start(t *column) {
	source := b.fresh("empty.go")
	check(os.WriteFile(source, []byte("package main\nimport \"fmt\"\nfunc main() { fmt.Println(\"hello\") }\n"), 0o644))
	empty := command(b.build("empty", "CGO_ENABLED=0", source))
	t.add("`--version`, against a Go program that prints one line", "2", "%.2f times the time",
		ratio(301, command(b.runlog, "--version"), empty))
	t.add("The same after a plain `go build`, which may link the C library", "2", "%.2f times the time",
		ratio(301, command(b.build("linked", "CGO_ENABLED=", "."), "--version"), empty))
}

// blame leaves the work to a benchmark beside the tests that build such a history.
func blame(t *column) {
	var out bytes.Buffer
	timed(nil, &out, "go", "test", "./internal/cli", "-run", "^$", "-bench", "^BenchmarkBlame$", "-benchtime", "5x")
	found := regexp.MustCompile(`(\S+) s/blame\s+(\S+) times-history`).FindSubmatch(out.Bytes())
	if found == nil {
		fail("BenchmarkBlame gave no figure:\n", &out)
	}
	t.add("`blame` of 5,000 lines with 500 changes", "1 s", "%s s, %s times `history`", found[1], found[2])
}
