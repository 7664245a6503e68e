package store

import (
	"path/filepath"

	"runlog/store/internal/kv"
)

// InTurn runs fn while no other process runs one under the same name for this
// archive. It does not lock the archive. The name goes into that of a file.
func (a *Archive) InTurn(name string, fn func() error) error {
	file, ok := a.db.(*kv.File)
	if !ok {
		return fn()
	}
	path, err := filepath.EvalSymlinks(file.Path)
	if err != nil {
		return explain(a.path, err)
	}
	path += "." + name + ".lock"
	turn, err := kv.TakeTurn(path)
	if err != nil {
		return explain(path, err)
	}
	defer turn.End()
	return fn()
}
