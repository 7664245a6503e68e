package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.etcd.io/bbolt"
)

// scratch is the folder that a failure removes.
var scratch string

func fail(why ...any) {
	os.RemoveAll(scratch)
	log.Fatal(why...)
}

func check(err error) {
	if err != nil {
		fail(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// task does something once, and says how long that took.
type task func() time.Duration

// timed runs a program to its end. Its warnings are shown only if it fails.
func timed(stdin io.Reader, stdout io.Writer, args ...string) time.Duration {
	warnings := must(os.CreateTemp(scratch, "stderr")) // a pipe would add to the time
	defer os.Remove(warnings.Name())
	defer warnings.Close()
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = stdin, stdout, warnings
	start := time.Now()
	if err := cmd.Run(); err != nil {
		fail(fmt.Sprintf("%s: %v\n%s", strings.Join(args, " "), err, bytes.TrimSpace(must(os.ReadFile(warnings.Name())))))
	}
	return time.Since(start)
}

func run(args ...string) time.Duration { return timed(nil, nil, args...) }

func command(args ...string) task { return func() time.Duration { return run(args...) } }

// medians runs tasks in turn, so that a busy moment hits all, and returns the median seconds of each.
func medians(rounds int, tasks ...task) (seconds []float64) {
	times := make([][]time.Duration, len(tasks))
	for range rounds {
		for i, task := range tasks {
			times[i] = append(times[i], task())
		}
	}
	for _, all := range times {
		seconds = append(seconds, median(all).Seconds())
	}
	return seconds
}

// ratio returns the time of a over that of b.
func ratio(rounds int, a, b task) float64 {
	seconds := medians(rounds, a, b)
	return seconds[0] / seconds[1]
}

func median[T cmp.Ordered](all []T) T { return slices.Sorted(slices.Values(all))[len(all)/2] }

func size(path string) float64 { return float64(must(os.Stat(path)).Size()) }

// used is an archive's size without its free pages, which would hide its growth.
func used(path string) float64 {
	db := must(bbolt.Open(path, 0, &bbolt.Options{ReadOnly: true, PreLoadFreelist: true}))
	defer db.Close()
	return size(path) - float64(db.Stats().FreePageN*db.Info().PageSize)
}

// peakMiB runs a program under GNU time, and returns its peak resident memory.
// Our own count of a child would include the memory of this process.
func peakMiB(report string, stdin io.Reader, args ...string) float64 {
	timed(stdin, nil, append([]string{"/usr/bin/time", "-f", "%M", "-o", report}, args...)...)
	return must(strconv.ParseFloat(strings.TrimSpace(string(must(os.ReadFile(report)))), 64)) / 1024
}
