// Package chefconfig finds the files that Chef's data collector writes to, and the
// folders of its drop-ins, by reading Chef's configuration. It never runs that
// Ruby, so it reports the values that only Ruby could compute instead of guessing.
package chefconfig

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

const (
	dropIn    = "runlog.rb"
	dropInLog = "/runlog/chef.json"
	maxConfig = 4 << 20
)

// Result is what the configuration says.
type Result struct {
	// Files are the output files, each once, with ~ filled in.
	// Conditions are not evaluated, so some may not be in use or not exist.
	Files []string
	// Looked are the places that were searched, whether or not they exist.
	Looked []string
	// Read are the configuration files that were found there.
	Read []string
	// Computed are the settings whose value only Ruby could compute.
	Computed []Location
	// Errors are about configuration that exists and could not be read.
	Errors []error
}

// A Location is a line of a configuration file.
type Location struct {
	File string
	Line int
}

func (l Location) String() string { return fmt.Sprintf("%s:%d", l.File, l.Line) }

// DefaultPlaces returns the folders where Chef and Cinc keep their configuration.
func DefaultPlaces() []string {
	if runtime.GOOS == "windows" {
		return []string{`C:\chef`, `C:\cinc`}
	}
	return []string{"/etc/chef", "/etc/cinc"}
}

// Find reads each place: a configuration folder, or one file. As with Chef's
// own --config, a client.rb or solo.rb brings the drop-in folders beside it.
func Find(places []string) (r Result) {
	for _, place := range places {
		r.Looked = append(r.Looked, place)
		info, err := os.Stat(place)
		switch name := filepath.Base(place); {
		case err != nil:
			r.fail(err)
		case !info.IsDir():
			r.readFile(place)
			if name == "client.rb" || name == "solo.rb" {
				r.readDropIns(filepath.Dir(place))
			}
		case isDropInFolder(place):
			r.readFolder(place)
		default:
			r.readFile(filepath.Join(place, "client.rb"))
			r.readFile(filepath.Join(place, "solo.rb"))
			r.readDropIns(place)
		}
	}
	return r
}

func isDropInFolder(dir string) bool {
	return filepath.Base(dir) == "client.d" || filepath.Base(dir) == "solo.d"
}

func (r *Result) readDropIns(dir string) {
	r.readFolder(filepath.Join(dir, "client.d"))
	r.readFolder(filepath.Join(dir, "solo.d"))
}

func (r *Result) readFolder(dir string) {
	entries, err := os.ReadDir(dir)
	r.fail(err)
	for _, e := range entries {
		if strings.HasSuffix(e.Name(), ".rb") && !strings.HasPrefix(e.Name(), ".") && !e.IsDir() {
			r.readFile(filepath.Join(dir, e.Name()))
		}
	}
}

func (r *Result) readFile(path string) {
	if slices.Contains(r.Read, path) {
		return
	}
	text, err := readConfig(path)
	if err != nil {
		r.fail(err)
		return
	}
	r.Read = append(r.Read, path)
	tokens := lex(text)
	if filepath.Base(path) == dropIn {
		if i := slices.IndexFunc(tokens, isDropInLog); i >= 0 {
			r.add(tokens[i].text)
			return
		}
		// Then someone else's file has our name, and is read like any other.
	}
	files, computed := parse(tokens)
	for _, file := range files {
		r.add(expand(file))
	}
	for _, line := range computed {
		r.Computed = append(r.Computed, Location{path, line})
	}
	for _, folder := range dropInFolders(path, tokens) {
		if folder.Path != "" {
			r.readFolder(folder.Path)
		}
	}
}

func isDropInLog(t token) bool { return t.kind == literal && strings.HasSuffix(t.text, dropInLog) }

func readConfig(path string) (string, error) {
	h, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer h.Close()
	b, err := io.ReadAll(io.LimitReader(h, maxConfig+1))
	if len(b) > maxConfig {
		err = fmt.Errorf("%s is over 4 MiB, too large for a Chef configuration", path)
	}
	return strings.TrimPrefix(string(b), "\ufeff"), err
}

func (r *Result) add(file string) {
	if !slices.Contains(r.Files, file) {
		r.Files = append(r.Files, file)
	}
}

func (r *Result) fail(err error) {
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		r.Errors = append(r.Errors, err)
	}
}
