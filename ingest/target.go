package ingest

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"runlog/internal/chefconfig"
)

// target is a path to read.
type target struct {
	name string // as the user gave it
	path string // absolute
	kind pathKind
	// optional is set for a path that the user did not name, and that may be gone.
	optional bool
	// folder is the one that a member was found in.
	folder string
}

// NoInputError says that no path was given and none could be found.
type NoInputError struct{ Message, Hint string }

func (e *NoInputError) Error() string { return e.Message }

func findTargets(paths []string, known map[string]source, o Options) ([]target, error) {
	var targets []target
	seen := map[string]bool{}
	add := func(name string, optional bool) {
		if t := newTarget(name, optional); !seen[t.path] && !(optional && t.kind == stream) {
			targets, seen[t.path] = append(targets, t), true
		}
	}
	for _, name := range paths {
		add(name, false)
	}
	if len(paths) > 0 && len(o.Config) == 0 {
		return targets, nil
	}
	if len(paths) == 0 {
		for _, path := range slices.Sorted(maps.Keys(known)) {
			if known[path].kind != member {
				add(path, true)
			}
		}
	}
	places := o.Config
	if len(places) == 0 {
		places = chefconfig.DefaultPlaces()
	}
	config := chefconfig.Find(places)
	var missing []string
	for _, file := range config.Files {
		if _, err := os.Stat(file); os.IsNotExist(err) && !o.Follow {
			missing = append(missing, file)
		} else {
			add(file, true)
		}
	}
	if len(targets) == 0 {
		return nil, noInput(config, missing)
	}
	// Once an operator has named a file, cron should not go on about the config.
	if len(known) == 0 || len(o.Config) > 0 {
		for _, trouble := range troubles(config, missing) {
			o.Warn(trouble)
		}
	}
	return targets, nil
}

func foldersAmong(known map[string]source, targets []target) (folders []string) {
	for path, s := range known {
		if s.kind == folder {
			folders = append(folders, path)
		}
	}
	for _, t := range targets {
		if t.kind == folder {
			folders = append(folders, t.path)
		}
	}
	slices.Sort(folders)
	return slices.Compact(folders)
}

func newTarget(name string, optional bool) target {
	t := target{name: name, path: name, kind: namedFile, optional: optional}
	if name == "-" {
		t.kind = stream
		return t
	}
	if abs, err := filepath.Abs(name); err == nil {
		t.path = abs
	}
	// These name another file in every process.
	fleeting := t.path == "/dev/stdin" || strings.HasPrefix(t.path, "/dev/fd/") || strings.HasPrefix(t.path, "/proc/")
	switch info, err := os.Stat(name); {
	case err != nil:
	case info.IsDir():
		t.kind = folder
	case fleeting || !info.Mode().IsRegular():
		t.kind = stream
	}
	return t
}

func troubles(config chefconfig.Result, missing []string) []string {
	var all []string
	for _, at := range config.Computed {
		all = append(all, fmt.Sprintf("%v: only Ruby could compute this value of output_locations; name the file once, with runlog ingest PATH", at))
	}
	for _, file := range missing {
		all = append(all, fmt.Sprintf("output_locations names %s, which does not exist; create it, or Chef's runs fail", file))
	}
	for _, err := range config.Errors {
		all = append(all, err.Error())
	}
	return all
}

func noInput(config chefconfig.Result, missing []string) error {
	message := "found nothing to read: no file was read before, and no output_locations names one\nlooked in " +
		strings.Join(slices.Concat(config.Looked, config.Read), ", ")
	return &NoInputError{
		strings.Join(append([]string{message}, troubles(config, missing)...), "\n"),
		`run runlog setup, or add data_collector.output_locations({ files: ["/var/log/chef/runs.json"] }) to Chef's config and create that file, or name a file: runlog ingest PATH`,
	}
}
