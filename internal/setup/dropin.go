package setup

import (
	"embed"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// dropInParts are Ruby files that only define things. They are joined in the order
// of their names, so a class sorts before its subclasses.
//
//go:embed dropin/*.rb
var dropInParts embed.FS

const dropInName = "runlog.rb"

const magicComment = "# frozen_string_literal: true\n"

const dropInHead = header + `#
# Appends three messages per Chef run to the log below: the data collector's
# run_start and run_converge, and a runlog_run with what those leave out.
# It changes no data_collector setting, runs no block of a cookbook, and no error
# in it reaches the run.
#
# Chef loads this file more than once, so the code is in a string that is compiled
# only the first time. It is ASCII, as the locale is unknown.
unless defined?(::RunlogDropIn)
  module ::RunlogDropIn
    LOG = "` + LogPath + `".freeze
  end
  TOPLEVEL_BINDING.eval(<<'END_OF_CODE', __FILE__, __LINE__ + 1)
` + magicComment

const dropInTail = `END_OF_CODE
end

::RunlogDropIn.install
`

// DropIn returns the Ruby file that Chef loads from solo.d and client.d.
var DropIn = sync.OnceValue(func() string {
	var all strings.Builder
	all.WriteString(dropInHead)
	names, _ := fs.Glob(dropInParts, "dropin/*.rb") // embedded files cannot fail
	for _, name := range names {
		part, _ := dropInParts.ReadFile(name)
		all.WriteString(strings.TrimPrefix(string(part), magicComment))
	}
	all.WriteString(dropInTail)
	return all.String()
})

// versionOf gives 1 for the first drop-in, which named no version.
func versionOf(dropIn string) int {
	found := regexp.MustCompile(`(?m)^  VERSION = (\d{1,9})$`).FindStringSubmatch(dropIn)
	if found == nil {
		return 1
	}
	version, _ := strconv.Atoi(found[1])
	return version
}

// OldDropIns returns the drop-ins in the usual config folders below root that are
// older than this program's. It leaves out what it cannot read.
func OldDropIns(root string) (paths []string) {
	t := tree(root)
	dirs, _, _ := dropInDirs(t, "")
	for _, dir := range dirs {
		name := path.Join(dir, dropInName)
		if text := t.own(name); text != "" && versionOf(text) < versionOf(DropIn()) {
			paths = append(paths, filepath.Join(root, name))
		}
	}
	slices.Sort(paths)
	return paths
}
