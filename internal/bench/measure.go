package main

import (
	"io"
	"log"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// timed runs a program to its end, and returns how long that took.
func timed(stdin io.Reader, stdout io.Writer, args ...string) time.Duration {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = stdin, stdout, os.Stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		log.Fatalf("%q: %v", args, err)
	}
	return time.Since(start)
}

func run(args ...string) time.Duration { return timed(nil, nil, args...) }

// ratio runs a and b in turn, so that a busy moment hits both, and returns the
// median time of a over that of b.
func ratio(rounds int, a, b func() time.Duration) float64 {
	var as, bs []time.Duration
	for range rounds {
		as, bs = append(as, a()), append(bs, b())
	}
	return float64(median(as)) / float64(median(bs))
}

func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return times[len(times)/2]
}

func size(path string) float64 { return float64(must(os.Stat(path)).Size()) }

// peakMiB runs a program under GNU time, and returns its peak resident memory.
// Our own count of a child would include the memory of this process.
func peakMiB(report string, args ...string) float64 {
	run(append([]string{"/usr/bin/time", "-f", "%M", "-o", report}, args...)...)
	return must(strconv.ParseFloat(strings.TrimSpace(string(must(os.ReadFile(report)))), 64)) / 1024
}
