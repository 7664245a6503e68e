package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"runlog/store"
)

// cursorFile is the place that --cursor-file keeps between calls.
type cursorFile struct {
	path     string
	at, next store.Cursor
	// foreign says that at is no place in this archive.
	foreign bool
}

// openCursor returns nil without the flag. A missing or empty file is the start.
func (c *call) openCursor() (*cursorFile, error) {
	if !c.IsSet("cursor-file") {
		return nil, nil
	}
	f := &cursorFile{path: c.String("cursor-file")}
	switch limit, _ := c.number("limit"); {
	case f.path == "":
		return nil, usageError("--cursor-file needs the name of a file", "")
	case c.IsSet("from"):
		return nil, usageError("--cursor-file is a place in an archive, and --from has none", "ingest the files first")
	case limit != nil && *limit > 0:
		return nil, usageError("with --limit, the cursor would pass changes that were not listed", "leave out --limit or --cursor-file")
	}
	text, err := os.ReadFile(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		_, err = os.Stat(filepath.Dir(f.path))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot use the cursor file: %w", err)
	}
	if line := strings.TrimSpace(strings.TrimPrefix(string(text), "\ufeff")); line != "" {
		if f.at, err = store.ParseCursor(line); err != nil {
			return nil, &store.Error{Message: fmt.Sprintf("%s is %v", f.path, err), Hint: "name another file, or remove it to start from the beginning"}
		}
	}
	return f, nil
}

// moveCursor is for when the output has been written. Output to a file reaches
// the disk first, or a power cut could keep the cursor and lose the lines.
func (c *call) moveCursor(f *cursorFile) error {
	if f.foreign {
		c.warn(f.path + " is from another archive, or from after the backup that this one came from, so all changes were listed")
	}
	if f.next == f.at {
		return nil
	}
	if out, ok := c.stdout.(*os.File); ok {
		if info, err := out.Stat(); err == nil && info.Mode().IsRegular() {
			if err := out.Sync(); err != nil {
				return fmt.Errorf("cannot write the answer: %w", err)
			}
		}
	}
	if err := writePrivately(f.path, []byte(f.next.String()+"\n")); err != nil {
		return fmt.Errorf("cannot move the cursor in %s, so the next call repeats these changes: %w", f.path, err)
	}
	return nil
}
