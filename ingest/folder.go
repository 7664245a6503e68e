package ingest

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"runlog/ingest/internal/tail"
)

// readFolder reads every file below a folder. It follows links to files, but
// not to folders, which could lead in a circle.
func (r *fileReader) readFolder(t target) error {
	neighbours := map[string][]tail.State{} // by folder
	for path, s := range r.known {
		neighbours[filepath.Dir(path)] = append(neighbours[filepath.Dir(path)], s.state)
	}
	var failures []error
	var found survey
	err := fs.WalkDir(os.DirFS(t.path), ".", func(relative string, _ fs.DirEntry, err error) error {
		file := target{name: filepath.Join(t.name, relative), path: filepath.Join(t.path, relative), kind: member,
			optional: t.optional, folder: t.path}
		if err == nil {
			err = r.readMember(file, neighbours[filepath.Dir(file.path)], &found)
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			failures = append(failures, cannotRead(file.name, err))
		}
		return r.ctx.Err()
	})
	isNew := r.known[t.path].kind != folder
	// A folder that is only remembered has had its warnings, and cron should not repeat them.
	if err == nil && len(failures) == 0 && !t.optional {
		for _, warning := range found.warnings(t.name, isNew) {
			err = errors.Join(err, r.queue.send(r.ctx, item{warning: warning}))
		}
	}
	if err == nil && isNew {
		r.known[t.path] = source{kind: folder}
		err = r.queue.send(r.ctx, item{path: t.path, source: &source{kind: folder}})
	}
	return errors.Join(append(failures, err)...)
}

// survey is what one walk of a folder met.
type survey struct {
	recognised bool
	skipped    int // for the first time in this call
	notices    []string
}

func (s *survey) warnings(folder string, isNew bool) []string {
	switch {
	case s.recognised:
		return s.notices
	case len(s.notices) > 0:
		return []string{"nothing in " + folder + " was recognised; " + strings.Join(s.notices, "; ")}
	case s.skipped > 0:
		return []string{"nothing in " + folder + " was recognised; name one of its files to see why"}
	case isNew:
		return []string{"nothing in " + folder + " was recognised: it has no files"}
	}
	return nil
}

func (r *fileReader) readMember(t target, neighbours []tail.State, found *survey) error {
	info, err := os.Stat(t.path)
	if err != nil || info.IsDir() {
		return err
	}
	changed, wasSkipped := r.skipped[t.path]
	if wasSkipped && changed.Equal(info.ModTime()) {
		return nil
	}
	if info.Mode().IsRegular() {
		err := r.readFile(t, neighbours)
		skipped, ok := errors.AsType[skippedFile](err)
		if !ok {
			found.recognised = true
			return err
		}
		if skipped.notice != "" && !r.noticed[skipped.notice] {
			r.noticed[skipped.notice] = true
			found.notices = append(found.notices, "skipped "+t.name+" and any like it: "+skipped.notice)
		}
	}
	if r.skipped[t.path] = info.ModTime(); wasSkipped {
		return nil
	}
	found.skipped++
	return r.queue.send(r.ctx, item{skipped: true})
}
