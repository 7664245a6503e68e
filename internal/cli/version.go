package cli

import (
	"cmp"
	"fmt"
	"runtime/debug"

	"runlog/store"
)

// Release is the version of runlog. It is in the source, not in a tag, so that
// a commit alone decides the bytes of its packages.
const Release = "0.2.0"

// commit is set by make dist. Any other build has what the go command recorded.
var commit string

func versionText() string {
	return fmt.Sprintf("%s (commit %s, archive format %d)", Release, cmp.Or(commit, recordedCommit(), "unknown"), store.FormatVersion)
}

func recordedCommit() (revision string) {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return ""
	}
	modified := ""
	for _, s := range info.Settings {
		switch {
		case s.Key == "vcs.revision":
			revision = s.Value[:min(len(s.Value), 12)]
		case s.Key == "vcs.modified" && s.Value == "true":
			modified = "-modified"
		}
	}
	return revision + modified
}
