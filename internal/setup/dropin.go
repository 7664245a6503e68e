package setup

import (
	"embed"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// dropInParts are Ruby files that only define things. They are joined in the order
// of their names, so a class sorts before its subclasses.
//
//go:embed dropin/*.rb
var dropInParts embed.FS

const magicComment = "# frozen_string_literal: true\n"

const dropInHead = header + magicComment + `#
# Appends three messages per Chef run to ` + LogPath + `: the data collector's
# run_start and run_converge, and a runlog_run with what those leave out.
# It changes no data_collector setting, runs no block of a cookbook, and no error
# in it reaches the run.
#
# Chef evaluates this file inside Chef::Config, often more than once. It is ASCII,
# as the locale is unknown, and free of syntax newer than Ruby 2.3.
unless defined?(::RunlogDropIn)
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
	all.WriteString("\nend\n\n::RunlogDropIn.install\n")
	return all.String()
})

// DropInVersion returns the version of the drop-in that this program installs.
func DropInVersion() int { return versionOf(DropIn()) }

// versionOf gives 1 for the first drop-in, which named no version.
func versionOf(dropIn string) int {
	found := regexp.MustCompile(`(?m)^  VERSION = (\d{1,9})$`).FindStringSubmatch(dropIn)
	if found == nil {
		return 1
	}
	version, _ := strconv.Atoi(found[1])
	return version
}

// InstalledDropIns returns the version of each drop-in in the usual config
// folders below root, by path. It leaves out what it cannot read.
func InstalledDropIns(root string) map[string]int {
	versions := map[string]int{}
	for _, dir := range [...]string{"etc/chef/client.d", "etc/chef/solo.d", "etc/cinc/client.d", "etc/cinc/solo.d"} {
		path := filepath.Join(root, dir, "runlog.rb")
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if text, err := os.ReadFile(path); err == nil && strings.HasPrefix(string(text), marker) {
			versions[path] = versionOf(string(text))
		}
	}
	return versions
}
