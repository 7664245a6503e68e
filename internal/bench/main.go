// Bench builds the workloads, runs runlog and jq side by side, and prints the
// table of docs/performance.md. Run it from the project's root, with make bench.
// It needs jq, GNU time, the genruns generator, and 7 GB of disk.
package main

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"time"
)

type bench struct {
	dir, runlog     string
	generator, like string
}

func main() {
	log.SetFlags(0)
	b := &bench{}
	source := flag.String("genruns", "../shared/tools/genruns/main.go", "the source `file` of the workload generator")
	flag.StringVar(&b.like, "like", "../shared/samples/public/converge-chef12-ubuntu-68-updated.json", "the run_converge `file` that it imitates")
	flag.StringVar(&b.dir, "dir", filepath.Join(os.TempDir(), "runlog-bench"), "the `folder` for workloads, which are kept for the next call")
	onlyFleets := flag.Bool("fleets", false, "measure only the fleets of 100 and 1,000 nodes")
	flag.Parse()
	check(os.MkdirAll(b.dir, 0o755))
	b.runlog, b.generator = filepath.Join(b.dir, "runlog"), filepath.Join(b.dir, "genruns")
	run("env", "CGO_ENABLED=0", "go", "build", "-o", b.runlog, ".")
	run("go", "build", "-o", b.generator, *source)

	fmt.Println("| What | Measured | At least | Aim |\n|---|---|---|---|")
	if *onlyFleets {
		b.fleets()
		return
	}
	month, year := b.workload(shape{"month", 1, monthRuns, resources}), b.workload(shape{"year", 1, yearRuns, resources})
	b.ingestion(month, year)
	b.queries("month", archive(month), nodeName(0))
	b.queries("year", archive(year), nodeName(0))
	b.noise(year)
	b.cron(month, year)
	b.scaling(month)
	b.fleets()
	b.captures()
}

func row(what, format string, measured float64, least, aim string) {
	fmt.Printf("| %s | "+format+" | %s | %s |\n", what, measured, least, aim)
}

func archive(workload string) string { return workload + ".db" }

// ingest returns a function that reads a workload into a new archive.
func (b *bench) ingest(workload string) func() time.Duration {
	return func() time.Duration {
		os.Remove(archive(workload))
		return run(b.runlog, "ingest", "--db", archive(workload), workload)
	}
}

func (b *bench) ingestion(month, year string) {
	jq := func() time.Duration { return run("jq", "-c", "{run_id}", month) }
	row("First ingest of the month, against `jq -c '{run_id}'`", "%.0f times faster", ratio(5, jq, b.ingest(month)), "5", "20")
	for _, w := range []struct{ name, path, least string }{{"month", month, "1/60"}, {"year", year, "1/100"}} {
		os.Remove(archive(w.path))
		peak := peakMiB(filepath.Join(b.dir, "peak"), b.runlog, "ingest", "--db", archive(w.path), w.path)
		b.checkExport(archive(w.path), w.path)
		row("Archive of the "+w.name+", against its input; `export` is byte-exact", "1/%.0f", size(w.path)/size(archive(w.path)), w.least, "1/200")
		row("Peak resident memory, ingesting the "+w.name, "%.0f MiB", peak, "100", "40")
	}
	before := must(os.Stat(archive(year))).ModTime()
	b.againstStart("`ingest` with nothing new, year; no write", "2", "1.2", "ingest", "--db", archive(year), year)
	if !must(os.Stat(archive(year))).ModTime().Equal(before) {
		log.Fatal("an ingest with nothing new wrote to the archive")
	}
}

func (b *bench) checkExport(db, workload string) {
	got, want := sha256.New(), sha256.New()
	timed(nil, got, b.runlog, "export", "--db", db)
	file := must(os.Open(workload))
	defer file.Close()
	if must(io.Copy(want, file)); !bytes.Equal(got.Sum(nil), want.Sum(nil)) {
		log.Fatalf("the export of %s differs from it", workload)
	}
}

func (b *bench) againstStart(what, least, aim string, args ...string) {
	row(what+", against `--version`", "%.2f times", ratio(61,
		func() time.Duration { return run(append([]string{b.runlog}, args...)...) },
		func() time.Duration { return run(b.runlog, "--version") }), least, aim)
}

// oldFile changes in the fiftieth run of every workload.
const oldFile = "/etc/app00/file0.conf"

func (b *bench) queries(name, db, node string) {
	ask := func(what, least, aim string, args ...string) {
		b.againstStart("`"+what+"`, "+name, least, aim, append(args, "--db", db, "--node", node)...)
	}
	ask("why", "3", "1.5", "why", oldFile)
	ask("history", "3", "1.5", "history", oldFile)
	ask("show last", "3", "1.5", "show", "last")
	ask("runs --limit 20", "3", "1.5", "runs", "--limit", "20")
	ask("files", "10", "3", "files")
	ask("files --json", "10", "3", "files", "--json")
}

func (b *bench) noise(year string) {
	db := filepath.Join(b.dir, "noisy.db")
	os.Remove(db)
	timed(withNoise(year), nil, b.runlog, "ingest", "--db", db, "-")
	b.againstStart("`why` for a resource that changes on every run, year", "3", "1.5", "why", noisyResource, "--db", db)
	b.againstStart("`history` for that resource", "3", "1.5", "history", noisyResource, "--db", db)
}

// appender returns a function that appends a run to a log, and ingests it as cron would.
func (b *bench) appender(db, name string) func(run []byte) time.Duration {
	path := filepath.Join(b.dir, name+".log")
	live := must(os.Create(path))
	return func(lines []byte) time.Duration {
		must(live.Write(lines))
		return run(b.runlog, "ingest", "--db", db, path)
	}
}

func (b *bench) cron(month, year string) {
	db := filepath.Join(b.dir, "cron.db")
	os.Remove(db)
	add := b.appender(db, "cron")
	eachRun(month, func(run []byte) bool { add(run); return true })
	b.checkExport(db, month)
	row("Archive of the month, ingested one run a call", "1/%.0f", size(month)/size(db), "1/60", "1/200")

	// The year's last runs go to an archive that has all before them, and to a new one.
	const calls = 61
	old, young := filepath.Join(b.dir, "old.db"), filepath.Join(b.dir, "young.db")
	os.Remove(old)
	os.Remove(young)
	var last [][]byte
	var earlier int64
	eachRun(year, func(run []byte) bool {
		if last = append(last, run); len(last) > calls {
			earlier, last = earlier+int64(len(last[0])), last[1:]
		}
		return true
	})
	file := must(os.Open(year))
	defer file.Close()
	timed(io.LimitReader(file, earlier), nil, b.runlog, "ingest", "--db", old, "-")
	next := func(add func([]byte) time.Duration) func() time.Duration {
		runs := last
		return func() time.Duration { defer func() { runs = runs[1:] }(); return add(runs[0]) }
	}
	row("Such a call on a year-old archive, against a new one", "%.2f times",
		ratio(calls, next(b.appender(old, "old")), next(b.appender(young, "young"))), "", "1")
}

func (b *bench) scaling(month string) {
	const tenth = monthRuns / 10
	small := b.workload(shape{"tenth", 1, tenth, resources})
	for _, s := range []struct{ what, large string }{
		{"runs", month},
		{"resources", b.workload(shape{"wide", 1, tenth, 10 * resources})},
		{"nodes", b.workload(shape{"ten", 10, tenth, resources})},
	} {
		row("Ingest of ten times the "+s.what, "%.1f times the time", ratio(5, b.ingest(s.large), b.ingest(small)), "12", "10")
	}
	const nodes, runs = 100, 60
	fleet := b.workload(shape{"fleet", nodes, runs, resources})
	b.ingest(fleet)()
	row("Size per run of 100 nodes with 60 runs each, against the month's", "%.2f times",
		size(archive(fleet))/(nodes*runs)/(size(archive(month))/monthRuns), "2", "")
	b.queries("one of 100 nodes", archive(fleet), nodeName(nodes/2))
}

func (b *bench) captures() {
	for _, name := range []string{"web01", "mixed08", "dropin/mixed"} {
		db := filepath.Join(b.dir, "capture.db")
		os.Remove(db)
		run(b.runlog, "ingest", "--db", db, filepath.Join("fixtures", name))
		var export bytes.Buffer
		timed(nil, &export, b.runlog, "export", "--db", db)
		row(fmt.Sprintf("Archive of `fixtures/%s`, a real capture of %.1f MB", name, float64(export.Len())/1e6), "1/%.0f",
			float64(export.Len())/size(db), "", "")
	}
}
