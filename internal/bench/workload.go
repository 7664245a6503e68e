package main

import (
	"bufio"
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	"github.com/tidwall/gjson"
)

const (
	interval  = 30 * time.Minute
	dayRuns   = 48
	monthRuns = 1460
	yearRuns  = 17520
	// maxModels is how many of a log's runs are played again.
	maxModels = 100
)

// model is a real run, to be played again with other noise.
type model struct {
	slots []slot
	rest  []byte
	start time.Time
	// idle says that no run of its log updated fewer resources.
	idle bool
}

// readModels returns the first finished runs of a log's first node. The messages of
// a run must be together, one a line, as export writes them.
func readModels(path string) (models []*model, node string) {
	file := must(os.Open(path))
	defer file.Close()
	var run []byte
	var id string
	var updated []int64
	seen := noise{}
	for in := bufio.NewReaderSize(file, 1<<20); len(models) < maxModels; {
		line, err := in.ReadBytes('\n')
		if err == io.EOF {
			break
		}
		check(err)
		f := gjson.GetManyBytes(line, "message_type", "run_id", "node_name", "start_time", "status", "updated_resource_count")
		if f[1].Str == "" || node != "" && f[2].Str != node {
			continue
		}
		if f[1].Str != id {
			run, id = nil, f[1].Str
		}
		if run = append(run, line...); f[0].Str != "run_converge" {
			continue
		}
		m := &model{start: f[3].Time()}
		m.slots, m.rest = seen.cut(run, id)
		if models, node, id = append(models, m), f[2].Str, ""; f[4].Str == "success" {
			updated = append(updated, f[5].Int())
		} else {
			updated = append(updated, 1<<62)
		}
	}
	if len(models) < 2 {
		fail("the log needs at least two finished runs of one Chef node")
	}
	for i, m := range models {
		m.idle = i > 0 && updated[i] == slices.Min(updated[1:])
	}
	return models, node
}

// player extends a log. After its first run, which may have built the node, it plays
// the others in a circle. It repeats the idle ones, so that each run of the log
// stands for a day.
type player struct {
	next, lap  []*model
	time, boot time.Time
	every      time.Duration
	random     *rand.Rand
	text       []byte
}

// newPlayer starts so that a count of runs ends about now.
func newPlayer(models []*model, runs int) *player {
	p := &player{next: models[:1], every: interval, random: rand.New(rand.NewPCG(1, 2))}
	p.time = time.Now().Add(-time.Duration(runs+1) * interval)
	p.boot = p.time.AddDate(0, 0, -30)
	idle := len(slices.DeleteFunc(slices.Clone(models), func(m *model) bool { return !m.idle }))
	for _, m := range models[1:] {
		if p.lap = append(p.lap, m); m.idle {
			p.lap = append(p.lap, slices.Repeat([]*model{m}, (dayRuns-1)*(len(models)-1)/idle)...)
		}
	}
	return p
}

// run returns the next run's messages, which are valid until the next call.
func (p *player) run() []byte {
	if len(p.next) == 0 {
		p.next = p.lap
	}
	m := p.next[0]
	p.next, p.time = p.next[1:], p.time.Add(p.every)
	const splay = 20 // seconds
	now := p.time.Unix() + p.random.Int64N(splay)
	p.text = append(fill(p.text[:0], m.slots, now-m.start.Unix(), now-p.boot.Unix(), p.random), m.rest...)
	return p.text
}

// stayIdle makes every run after the next idle one like it.
func (p *player) stayIdle() {
	rest := slices.Concat(p.next, p.lap)
	i := slices.IndexFunc(rest, func(m *model) bool { return m.idle })
	p.next, p.lap = rest[:i], rest[i:i+1]
}

// write plays some runs to w, and returns their size.
func (p *player) write(w io.Writer, runs int) (size float64) {
	for range runs {
		size += float64(must(w.Write(p.run())))
	}
	return size
}

// piped returns a reader of what write writes.
func piped(write func(io.Writer)) io.Reader {
	r, w := io.Pipe()
	go func() { write(w); w.Close() }()
	return r
}

// renamed gives a run to another node.
func renamed(run []byte, from, to string) []byte {
	return bytes.ReplaceAll(run, []byte(from), []byte(to))
}
