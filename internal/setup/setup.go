// Package setup hooks runlog up to Chef on a node. It installs the drop-in that
// makes Chef write the log, a cron job that ingests it and a rule that rotates
// it, and it removes them again.
package setup

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
)

// LogPath is the file on the node that the drop-in appends to.
const LogPath = "/var/log/runlog/chef.json"

// Options says where to set up. The zero value means this node.
type Options struct {
	// Root is a folder that stands for "/", such as a mounted image.
	Root string
	// ConfigDir is Chef's config folder, as seen from Root. When it is empty,
	// each of /etc/chef and /etc/cinc that exists is used, or else /etc/chef.
	ConfigDir string
	// Binary is the runlog that cron calls, as seen from Root. When it is
	// empty, cron looks for runlog in the usual folders.
	Binary string
	// Archive is the archive that cron fills, when it is not the default.
	Archive string
	// DryRun reports the steps and takes none.
	DryRun bool
}

// Action is what a step did to its file.
type Action string

// The actions of Install and Undo.
const (
	Created   Action = "created"
	Updated   Action = "updated"
	Unchanged Action = "unchanged"
	Removed   Action = "removed"
	Kept      Action = "kept"
)

// Step is one file's outcome. Path includes the root.
type Step struct {
	Action Action `json:"action"`
	Path   string `json:"path"`
}

// Install creates the log and writes the drop-ins, the cron job and the
// rotation rule. It checks every file before it writes any. On an error it
// returns the steps already taken.
func Install(o Options) ([]Step, error) {
	t, err := openTree(o)
	if err != nil {
		return nil, err
	}
	files, err := wantedFiles(t, o)
	if err != nil {
		return nil, err
	}
	plans := make([]plan, len(files))
	for i, f := range files {
		if plans[i], err = planFile(t, f); err != nil {
			return nil, err
		}
	}
	var steps []Step
	for _, p := range plans {
		if !o.DryRun {
			if err := p.apply(); err != nil {
				return steps, err
			}
		}
		steps = append(steps, p.Step)
	}
	return steps, nil
}

// Undo removes the files that Install wrote, except the log. A file of the
// same name that runlog did not write is kept.
func Undo(o Options) ([]Step, error) {
	t, err := openTree(o)
	if err != nil {
		return nil, err
	}
	o.Binary, o.Archive = "", ""
	files, err := wantedFiles(t, o)
	if err != nil {
		return nil, err
	}
	var steps []Step
	for _, f := range files {
		step, err := removeFile(t, f, o.DryRun)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return steps, err
		}
		steps = append(steps, step)
	}
	return steps, nil
}

func openTree(o Options) (tree, error) {
	if o.Root == "" {
		if runtime.GOOS == "windows" {
			return "", errors.New("setup needs a Unix node, or --root")
		}
		return "/", nil
	}
	root, err := filepath.Abs(o.Root)
	if err != nil {
		return "", err
	}
	if !isDir(root) {
		return "", fmt.Errorf("root %s is not a folder", o.Root)
	}
	return tree(root), nil
}

// configDirs returns Chef's config folders, as seen from the root.
func configDirs(t tree, named string) ([]string, error) {
	if named != "" {
		dir, err := t.inside(named)
		if err != nil {
			return nil, err
		}
		if !t.hasDir(dir) {
			return nil, fmt.Errorf("config folder %s does not exist", filepath.Join(string(t), dir))
		}
		return []string{dir}, nil
	}
	const chef, cinc = "/etc/chef", "/etc/cinc"
	switch {
	case !t.hasDir(cinc), t.same(chef, cinc):
		return []string{chef}, nil
	case !t.hasDir(chef):
		return []string{cinc}, nil
	}
	return []string{chef, cinc}, nil
}

// wantedFiles lists the log first, so that nothing names it before it exists.
func wantedFiles(t tree, o Options) ([]file, error) {
	dirs, err := configDirs(t, o.ConfigDir)
	if err != nil {
		return nil, err
	}
	ingest, err := ingestCommand(o)
	if err != nil {
		return nil, err
	}
	files := []file{{path: LogPath, log: true}}
	for _, dir := range dirs {
		// Legacy mode reads only solo.d, and chef-client only client.d.
		for _, sub := range []string{"solo.d", "client.d"} {
			files = append(files, file{path: path.Join(dir, sub, "runlog.rb"), content: DropIn()})
		}
	}
	return append(files,
		file{path: "/etc/cron.d/runlog", content: cronJob(ingest)},
		file{path: "/etc/logrotate.d/runlog", content: rotation(ingest)},
	), nil
}

func isDir(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.IsDir()
}
