package ingest

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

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
	err := fs.WalkDir(os.DirFS(t.path), ".", func(relative string, _ fs.DirEntry, err error) error {
		file := target{name: filepath.Join(t.name, relative), path: filepath.Join(t.path, relative), kind: member}
		if err == nil {
			err = r.readMember(file, neighbours[filepath.Dir(file.path)])
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			failures = append(failures, cannotRead(file.name, err))
		}
		return r.ctx.Err()
	})
	if err == nil && r.known[t.path].kind != folder {
		r.known[t.path] = source{kind: folder}
		err = r.queue.send(r.ctx, item{path: t.path, source: &source{kind: folder}})
	}
	return errors.Join(append(failures, err)...)
}

func (r *fileReader) readMember(t target, neighbours []tail.State) error {
	info, err := os.Stat(t.path)
	if err != nil || info.IsDir() {
		return err
	}
	changed, wasSkipped := r.skipped[t.path]
	if wasSkipped && changed.Equal(info.ModTime()) {
		return nil
	}
	if info.Mode().IsRegular() {
		if err := r.readFile(t, neighbours); !errors.Is(err, errSkipFile) {
			return err
		}
	}
	if r.skipped[t.path] = info.ModTime(); wasSkipped {
		return nil
	}
	return r.queue.send(r.ctx, item{skipped: true})
}
