// Dist builds the release into dist/: packages, archives and their checksums.
// Run it from the repository's root, with make dist.
//
// The bytes depend on the commit and the Go release alone: every time is the
// commit's, and no path, owner or umask of the building machine is recorded.
package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"runlog/internal/cli"
)

const (
	outDir = "dist"
	// maxBinary is for Linux, where nodes get their binary by hand. The formats of
	// macOS and Windows add some 500 kB to the same code.
	maxBinary = 15_000_000
)

type target struct{ os, arch string }

var targets = []target{{"linux", "amd64"}, {"linux", "arm64"}, {"darwin", "amd64"}, {"darwin", "arm64"}, {"windows", "amd64"}}

// omitted are build tags that leave out what runlog never uses: urfave/cli's own
// man page writer, and HTTP/2, which serve does not offer.
const omitted = "urfave_cli_no_docs,nethttpomithttp2"

// hotPackages are those that ingest and queries spend their time in. All others
// are compiled without inlining, which makes the binary smaller.
var hotPackages = []string{"runtime", "internal/...", "sync/...", "math", "math/bits", "bytes", "strings", "strconv", "unicode/utf8",
	"encoding/binary", "hash/...", "slices", "cmp", "iter", "github.com/klauspost/...", "github.com/tidwall/...", "runlog/store/...",
	"runlog/ingest/internal/frame", "runlog/ingest/internal/jsontext", "runlog/ingest/internal/chef", "runlog/ingest/internal/budget"}

// shortNames has the compiler hash the types in a generic function's name.
const shortNames = "-d=maxshapelen=16"

// env pins what a developer's settings could change in the binary.
func (t target) env() []string {
	return []string{"GOOS=" + t.os, "GOARCH=" + t.arch, "CGO_ENABLED=0", "GOAMD64=v1", "GOARM64=v8.0", "GOFIPS140=off",
		"GOFLAGS=-tags=" + omitted, "GOEXPERIMENT=", "GOWORK=off"}
}

// release is one run of the program.
type release struct {
	commit string
	date   time.Time
	work   string // a temporary folder
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

func run() error {
	r, err := describeCommit()
	if err != nil {
		return err
	}
	if r.work, err = os.MkdirTemp("", "runlog-dist"); err != nil {
		return err
	}
	defer os.RemoveAll(r.work)
	if err := os.RemoveAll(outDir); err != nil {
		return err
	}
	if err := os.Mkdir(outDir, 0o755); err != nil {
		return err
	}
	shared, err := r.sharedFiles()
	if err != nil {
		return err
	}
	for _, t := range targets {
		if err := r.ship(t, shared); err != nil {
			return fmt.Errorf("%s/%s: %w", t.os, t.arch, err)
		}
	}
	return writeChecksums(outDir)
}

func describeCommit() (r release, err error) {
	head, err := output(nil, "git", "log", "-1", "--no-show-signature", "--format=%H %ct")
	if err != nil {
		fmt.Fprintln(os.Stderr, "dist: with no git history, the commit is unknown and the files are dated 2000")
		return release{commit: "unknown", date: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)}, nil
	}
	hash, stamp, _ := strings.Cut(head, " ")
	seconds, err := strconv.ParseInt(stamp, 10, 64)
	if err != nil {
		return r, err
	}
	r.commit, r.date = hash[:12], time.Unix(seconds, 0).UTC()
	changes, err := output(nil, "git", "status", "--porcelain")
	if changes != "" {
		r.commit += "-modified"
	}
	return r, err
}

func (r release) ship(t target, shared []file) error {
	binary, err := r.compile(t)
	if err != nil {
		return err
	}
	fmt.Printf("%s/%s: %.1f MB\n", t.os, t.arch, float64(len(binary.data))/1e6)
	if t.os == "linux" && len(binary.data) >= maxBinary {
		return fmt.Errorf("the binary has %d bytes, and the limit is %d", len(binary.data), maxBinary)
	}
	licences, err := gatherLicences(t)
	if err != nil {
		return err
	}
	files := append([]file{binary, {name: "THIRD-PARTY-LICENSES", data: licences}}, shared...)
	name := fmt.Sprintf("runlog_%s_%s_%s", cli.Release, t.os, t.arch)
	pack, extension := tarball, ".tar.gz"
	if t.os == "windows" {
		pack, extension = zipFile, ".zip"
	}
	archive, err := pack(name, files, r.date)
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(outDir, name+extension), archive, 0o644); err != nil || t.os != "linux" {
		return err
	}
	return r.packages(t, files)
}

func (r release) compile(t target) (binary file, err error) {
	binary = file{name: "runlog", executable: true}
	if t.os == "windows" {
		binary.name += ".exe"
	}
	path := filepath.Join(r.work, binary.name)
	args := []string{"build", "-trimpath", "-buildvcs=false", "-gcflags=all=-l " + shortNames,
		"-ldflags=-s -w -funcalign=8 -X runlog/internal/cli.commit=" + r.commit, "-o", path}
	for _, pattern := range hotPackages {
		args = append(args, "-gcflags="+pattern+"="+shortNames)
	}
	if _, err = output(t.env(), "go", append(args, ".")...); err != nil {
		return binary, err
	}
	binary.data, err = os.ReadFile(path)
	return binary, err
}

// sharedFiles are those that every target gets. The manual goes along, because
// the node may have no network.
func (r release) sharedFiles() ([]file, error) {
	files := []file{{name: "runlog.1", data: []byte(cli.Manual(r.date))}}
	for _, shell := range []string{"bash", "zsh", "fish"} {
		script, err := os.ReadFile("internal/cli/completion/runlog." + shell)
		if err != nil {
			return nil, err
		}
		files = append(files, file{name: "completion/runlog." + shell, data: script})
	}
	for _, pattern := range []string{"README.md", "LICENSE*", "docs/*.md", "docs/*.png"} {
		names, _ := filepath.Glob(pattern) // the patterns are valid
		for _, name := range names {
			data, err := os.ReadFile(name)
			if err != nil {
				return nil, err
			}
			files = append(files, file{name: filepath.ToSlash(name), data: data, doc: true})
		}
	}
	return files, nil
}

// writeChecksums lists a folder's files as sha256sum -c reads them.
func writeChecksums(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	var sums []byte
	for _, e := range entries {
		data, err := os.ReadFile(filepath.Join(dir, e.Name()))
		if err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), e.Name())
	}
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), sums, 0o644)
}

// output runs a program with env added to the environment.
func output(env []string, program string, args ...string) (string, error) {
	cmd := exec.Command(program, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", program, strings.Join(args, " "), err)
	}
	return strings.TrimSpace(string(out)), nil
}
