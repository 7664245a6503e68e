package main

import (
	"bytes"
	"hash/crc32"
	"io"
	"os"
	"slices"
	"time"

	"github.com/tidwall/gjson"
)

// node measures a log as it is, and then a month and a year of such runs.
func (b *bench) node(path string) *column {
	t, plain := &column{name: path}, b.plain(path)
	db := b.fresh("log.db")
	t.add("The log: ingest, against `jq -c '{run_id}'`", "2", "%.1f times as fast", b.againstJQ(plain, db))
	t.add("Its archive, against `zstd -3`", "1.5", "%.2f times the size", size(db)/size(b.written("log.zst", "zstd", "-3", "-c", plain)))
	export := b.written("export.json", b.runlog, "export", "--db", db)
	runs := splitRuns(must(os.ReadFile(export)))
	t.add("A run in its second half adds", "", "%.0f bytes", b.secondHalf(runs, db))
	models, node := readModels(export)
	b.why(t, "`why`, against `--version`", "2", db, node)
	b.oneByOne(t, runs)
	b.month(t, models)
	b.year(t, models, node)
	return t
}

// ingest reads a log into a new archive.
func (b *bench) ingest(path, db string) task {
	return func() time.Duration {
		check(os.RemoveAll(db))
		return run(b.runlog, "ingest", "--db", db, path)
	}
}

func jq(path string) task { return command("jq", "-c", "{run_id}", path) }

func (b *bench) againstJQ(path, db string) float64 {
	rounds := 21
	if size(path) > 50e6 {
		rounds = 3
	}
	return ratio(rounds, jq(path), b.ingest(path, db))
}

// splitRuns cuts a log after each run_converge.
func splitRuns(log []byte) (runs [][]byte) {
	from, at := 0, 0
	for line := range bytes.Lines(log) {
		if at += len(line); gjson.GetBytes(line, "message_type").Str == "run_converge" {
			runs, from = append(runs, log[from:at]), at
		}
	}
	if len(runs) < 2 {
		fail("the log needs at least two finished runs of one Chef node")
	}
	return runs
}

// secondHalf compares the archive of a log with that of its first half.
func (b *bench) secondHalf(runs [][]byte, db string) float64 {
	half, n := b.fresh("half.db"), len(runs)/2
	timed(bytes.NewReader(slices.Concat(runs[:n]...)), nil, b.runlog, "ingest", "--db", half, "-")
	return (size(db) - size(half)) / float64(len(runs)-n)
}

// why asks about some of a node's files, from the one that changed last to the one
// that changed first, and gives the median and the slowest.
func (b *bench) why(t *column, what, limit, db, node string) {
	const most = 7
	var out bytes.Buffer
	timed(nil, &out, b.runlog, "files", "--json", "--db", db, "--node", node)
	paths := gjson.GetBytes(out.Bytes(), `#(run_id%"?*")#.path`).Array()
	if len(paths) == 0 {
		t.add(what, limit, "no file changed")
		return
	}
	var ratios []float64
	for i := range min(most, len(paths)) {
		path := paths[i*len(paths)/min(most, len(paths))].Str
		ratios = append(ratios, b.againstStart(41, "why", path, "--db", db, "--node", node))
	}
	t.add(what, limit, "%.2f times the time, at worst %.1f", median(ratios), slices.Max(ratios))
}

func (b *bench) againstStart(rounds int, args ...string) float64 {
	return ratio(rounds, command(append([]string{b.runlog}, args...)...), command(b.runlog, "--version"))
}

func (b *bench) month(t *column, models []*model) {
	file, db := must(os.Create(b.fresh("month.json"))), b.fresh("month.db")
	defer os.Remove(file.Name())
	newPlayer(models, monthRuns).write(file, monthRuns)
	check(file.Sync())
	check(file.Close())
	t.add("A month of such runs: ingest, against jq", "10", "%.0f times as fast", b.againstJQ(file.Name(), db))
	took := median([]time.Duration{b.ingest(file.Name(), db)(), b.ingest(file.Name(), db)(), b.ingest(file.Name(), db)()})
	t.add("Each of its runs", "", "%.0f kB in, %d µs, %.0f bytes", size(file.Name())/monthRuns/1000, took.Microseconds()/monthRuns, size(db)/monthRuns)
	t.add("Its archive, against the log", "", "1/%.0f", size(file.Name())/size(db))
}

func (b *bench) year(t *column, models []*model, node string) {
	db, p := b.fresh("year.db"), newPlayer(models, yearRuns+cronRuns)
	written, exported := crc32.NewIEEE(), crc32.NewIEEE()
	year := piped(func(w io.Writer) { p.write(io.MultiWriter(w, written), yearRuns) })
	peak := peakMiB(b.fresh("peak"), year, b.runlog, "ingest", "--db", db, "-")
	if timed(nil, exported, b.runlog, "export", "--db", db); exported.Sum32() != written.Sum32() {
		fail("the export of the year differs from its input")
	}
	t.add("A year: its archive; `export` is byte-exact", "", "%.1f MB", size(db)/1e6)
	t.add("Peak memory of its ingest", "100", "%.0f MiB", peak)
	b.why(t, "`why` on it, against `--version`", "", db, node)
	ask := func(args ...string) float64 { return b.againstStart(11, append(args, "--db", db)...) }
	t.add("`runs --limit 20`, `show last` and `files` on it", "", "%.1f, %.1f and %.1f times the time",
		ask("runs", "--limit", "20"), ask("show", "last"), ask("files"))
	b.idleCalls(t, p, db)
}
