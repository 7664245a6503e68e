// Package setup hooks runlog up to Chef on a node. It installs the drop-in that
// makes Chef write the log, a cron job or timer that ingests it and a rule that
// rotates it, and it removes them again.
package setup

import (
	"cmp"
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
	// Archive is the archive that cron fills. When it is empty, that stays as an
	// earlier call set it, or is the default.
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

// Outcome is what Install or Undo did. On an error it has the steps already taken.
type Outcome struct {
	Steps []Step
	// Warnings say why runs may still not be logged, ingested or rotated.
	Warnings []string
}

// Install creates the log and writes the drop-ins, the cron job, the rotation rule
// and, where there is no cron, a systemd timer. It checks every file before it
// writes any.
func Install(o Options) (out Outcome, err error) {
	t, err := openTree(o)
	if err != nil {
		return out, err
	}
	o.Archive = cmp.Or(o.Archive, archiveIn(t.own(cronPath)))
	hasNoSystemd := o.Root == "" && runtime.GOOS != "linux"
	withTimer := t.own(timerPath) != "" || !t.hasCron() && !hasNoSystemd
	files, warnings, err := wantedFiles(t, o, withTimer)
	if err != nil {
		return out, err
	}
	plans := make([]plan, len(files))
	for i, f := range files {
		if plans[i], err = planFile(t, f); err != nil {
			return out, err
		}
	}
	for _, p := range plans {
		if !o.DryRun {
			if err := p.apply(); err != nil {
				return out, err
			}
		}
		out.Steps = append(out.Steps, p.Step)
	}
	out.Warnings = append(warnings, t.lacks()...)
	if withTimer && !o.DryRun {
		out.Warnings = append(out.Warnings, t.tellSystemd([]string{"daemon-reload"}, []string{"start", timerName})...)
	}
	return out, nil
}

// Undo removes the files that Install wrote, except the log. A file of the
// same name that runlog did not write is kept.
func Undo(o Options) (out Outcome, err error) {
	t, err := openTree(o)
	if err != nil {
		return out, err
	}
	o.Binary, o.Archive = "", ""
	files, _, err := wantedFiles(t, o, true)
	if err != nil {
		return out, err
	}
	stopsTimer := t.own(timerPath) != "" && !o.DryRun
	if stopsTimer {
		out.Warnings = t.tellSystemd([]string{"stop", timerName})
	}
	for _, f := range files {
		step, err := removeFile(t, f, o.DryRun)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return out, err
		}
		out.Steps = append(out.Steps, step)
	}
	if stopsTimer {
		out.Warnings = append(out.Warnings, t.tellSystemd([]string{"daemon-reload"})...)
	}
	return out, nil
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

// wantedFiles lists the log first, so that nothing names it before it exists.
func wantedFiles(t tree, o Options, withTimer bool) (files []file, warnings []string, err error) {
	dirs, warnings, err := dropInDirs(t, o.ConfigDir)
	if err != nil {
		return nil, nil, err
	}
	ingest, err := ingestCommand(o)
	if err != nil {
		return nil, nil, err
	}
	files = []file{{path: LogPath, log: true}}
	for _, dir := range dirs {
		files = append(files, file{path: path.Join(dir, dropInName), content: DropIn()})
	}
	files = append(files, file{path: cronPath, content: cronJob(ingest)}, file{path: "/etc/logrotate.d/runlog", content: rotation})
	if withTimer {
		files = append(files, unitFiles(ingest)...)
	}
	return files, warnings, nil
}

func isDir(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.IsDir()
}
