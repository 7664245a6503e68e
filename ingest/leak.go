package ingest

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"runlog/ingest/internal/frame"
	"runlog/ingest/internal/tail"
	"runlog/internal/secret"
	"runlog/store"
)

// Leak says where the secrets of a pruned run still are.
type Leak struct {
	// Secrets counts those that were recognised, and are distinct enough to look for.
	Secrets int `json:"secrets"`
	// InRuns holds the runs that have one, those with the rarest secret first.
	// InMessages counts the messages with one that belong to no run.
	InRuns     []string `json:"in_runs"`
	InMessages int      `json:"in_messages"`
	// InFiles holds the logs and their copies that have the run or one of its secrets.
	InFiles []string `json:"in_files"`
	// Unsearched holds the files that may: logs that cannot be read, and old archives.
	Unsearched []string `json:"unsearched"`
	// RejectedRemoved counts the rejected input that had the run or a secret, and
	// went with it. RejectedLeft counts the rest.
	RejectedRemoved int `json:"rejected_removed"`
	RejectedLeft    int `json:"rejected_left"`
}

// secretSet gathers the distinct secrets of some runs.
type secretSet struct {
	rules  *secret.Rules
	values map[string]bool
}

func (s secretSet) add(values ...string) {
	for _, value := range values {
		if secret.Distinct(value) {
			s.values[value] = true
		}
	}
}

func (s secretSet) addValue(name, jsonValue string) { s.add(s.rules.Extract(name, jsonValue)...) }

func (s secretSet) addText(path string, texts ...string) {
	for _, text := range texts {
		s.add(s.rules.ExtractText(text, path)...)
	}
}

func (s secretSet) addRun(r *store.Reader, run *store.Run) {
	for _, in := range r.Inputs(run) {
		if in.Kind == store.Attribute || in.Kind == store.Shadowed {
			s.addValue(in.Name, in.Value)
		}
	}
	for _, a := range r.Actions(run) {
		s.addText(a.Path, a.Diff)
		s.addText("", a.Command, a.Guard, a.Error)
		for _, p := range slices.Concat(a.Before, a.After) {
			s.addValue(p.Name, p.Value)
		}
	}
}

// addMessage takes what only a message has: errors, notes, and the drop-in's marks.
func (s secretSet) addMessage(m *store.Message) {
	for _, v := range m.Runs {
		if v.Trace != nil {
			s.add(v.Trace.Secrets...)
		}
		if e := v.Run.Error; e != nil {
			s.addText("", append([]string{e.Message}, e.Sections...)...)
		}
	}
	for _, record := range m.Records {
		if c, ok := record.(*store.Copy); ok {
			s.addText(c.Path, c.Content)
		}
	}
	if note := recordIn[*store.Note](m); note != nil {
		s.addText("", note.Reason.Text)
	}
}

// inArchive finds the messages that hold a secret, and returns the secrets found.
func (l *Leak) inArchive(ctx context.Context, a *store.Archive, search *secretSearch) (found []string, err error) {
	var d decoder
	holders := map[string][]string{} // by secret
	err = a.Messages(store.Span{}, func(raw []byte) error {
		if values := search.in(raw); len(values) > 0 {
			subject := subjectOf(d.stored(raw))
			for _, value := range values {
				holders[value] = append(holders[value], subject)
			}
			if subject == "" {
				l.InMessages++
			}
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	found = slices.SortedFunc(maps.Keys(holders), func(a, b string) int {
		return cmp.Or(len(holders[a])-len(holders[b]), strings.Compare(a, b))
	})
	return found, a.View(func(r *store.Reader) error {
		assembled, listed := map[string][]string{}, map[string]bool{}
		for group, id := range r.Assembled() {
			assembled[group] = append(assembled[group], id)
		}
		for _, value := range found {
			for _, subject := range holders[value] {
				ids := assembled[subject]
				if r.Run(subject) != nil {
					ids = []string{subject}
				} else if ids == nil && subject != "" && !listed[subject] {
					listed[subject], l.InMessages = true, l.InMessages+1
				}
				for _, id := range ids {
					if !listed[id] {
						listed[id], l.InRuns = true, append(l.InRuns, id)
					}
				}
			}
		}
		return nil
	})
}

var errFound = errors.New("found")

// inFiles searches the logs, and lists the old archives beside the one at path.
func (l *Leak) inFiles(ctx context.Context, sources map[string]source, search *secretSearch, archive string) {
	for _, path := range logFiles(sources) {
		err := eachFrame(ctx, path, func(f frame.Frame) error {
			if len(search.in(f.Data)) > 0 {
				return errFound
			}
			return nil
		})
		if errors.Is(err, errFound) {
			l.InFiles = append(l.InFiles, path)
		} else if err != nil && !errors.Is(err, os.ErrNotExist) {
			l.Unsearched = append(l.Unsearched, path)
		}
	}
	if target, err := filepath.EvalSymlinks(archive); err == nil {
		l.Unsearched = append(l.Unsearched, filesStarting(target+".old")...)
	}
}

// logFiles returns the files that were read, and the copies beside them: those that
// rotation makes, and an editor's.
func logFiles(sources map[string]source) []string {
	var files []string
	for path, s := range sources {
		if s.kind == folder {
			continue
		}
		if files = append(files, path); s.kind == member {
			continue
		}
		files = slices.Concat(files, filesStarting(path), tail.Rotated(path))
		if target, err := filepath.EvalSymlinks(path); err == nil && target != path {
			files = append(files, slices.DeleteFunc(filesStarting(target), func(f string) bool { return f == target })...)
		}
	}
	slices.Sort(files)
	return slices.Compact(files)
}

func filesStarting(prefix string) (files []string) {
	dir, start := filepath.Split(prefix)
	entries, _ := os.ReadDir(cmp.Or(dir, ".")) // a folder may let us read a file and not list the others
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), start) && entry.Type().IsRegular() {
			files = append(files, dir+entry.Name())
		}
	}
	return files
}

// eachFrame reads a whole file as ingest would, be it compressed or not.
func eachFrame(ctx context.Context, path string, visit func(frame.Frame) error) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return tail.Stream(file, path, tail.Options{}, func(f frame.Frame, _ string, _ func() tail.State) error {
		return cmp.Or(ctx.Err(), visit(f))
	})
}
