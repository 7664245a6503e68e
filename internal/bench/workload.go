package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
)

const (
	monthRuns = 1460
	yearRuns  = 17520
	resources = 400
)

// shape says what a workload has.
type shape struct {
	name                   string
	nodes, runs, resources int // runs of each node
}

func nodeName(i int) string { return fmt.Sprintf("bench%02d.example.test", i+1) }

// workload returns the path of a log of this shape, and writes it if need be.
func (b *bench) workload(s shape) string {
	path := filepath.Join(b.dir, s.name+".json")
	if _, err := os.Stat(path); err == nil {
		return path
	}
	fmt.Fprintln(os.Stderr, "writing", path)
	file := must(os.Create(path + ".tmp"))
	out := bufio.NewWriterSize(file, 1<<20)
	var logs []*bufio.Reader
	var generators []*exec.Cmd
	for i := range s.nodes {
		cmd := exec.Command(b.generator, "-like", b.like, "-runs", strconv.Itoa(s.runs), "-resources", strconv.Itoa(s.resources),
			"-node", nodeName(i), "-seed", strconv.Itoa(i+1))
		cmd.Stderr = os.Stderr
		logs, generators = append(logs, bufio.NewReaderSize(must(cmd.StdoutPipe()), 64<<10)), append(generators, cmd)
		check(cmd.Start())
	}
	// The nodes' messages interleave, as they do at a shared receiver.
	for range 2 * s.runs {
		for _, log := range logs {
			must(out.Write(must(log.ReadBytes('\n'))))
		}
	}
	for _, cmd := range generators {
		check(cmd.Wait())
	}
	check(out.Flush())
	check(file.Close())
	check(os.Rename(path+".tmp", path))
	return path
}

// eachRun calls fn with the two lines of each of a log's runs, until it returns false.
func eachRun(path string, fn func(run []byte) bool) {
	file := must(os.Open(path))
	defer file.Close()
	for log := bufio.NewReaderSize(file, 1<<20); ; {
		start, err := log.ReadBytes('\n')
		if err == io.EOF {
			return
		}
		if !fn(append(start, must(log.ReadBytes('\n'))...)) {
			return
		}
	}
}

// noisyResource changes on every run of the log that withNoise writes.
const noisyResource = "execute[refresh]"

// withNoise streams a log, with an unguarded command added to each run.
func withNoise(path string) io.Reader {
	record := must(json.Marshal(map[string]string{"type": "execute", "name": "refresh", "id": "updatedb", "result": "run",
		"status": "updated", "duration": "40", "cookbook_name": "app00", "cookbook_version": "1.0.0", "recipe_name": "default"}))
	list := []byte(`"resources":[`)
	r, w := io.Pipe()
	go func() {
		eachRun(path, func(run []byte) bool {
			_, err := w.Write(bytes.Replace(run, list, fmt.Appendf(nil, "%s%s,", list, record), 1))
			return err == nil
		})
		w.Close()
	}()
	return r
}
