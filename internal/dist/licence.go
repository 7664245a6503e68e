package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// gatherLicences returns the licences of all that is linked into a target's
// binary: of each module and of Go, and any that a linked package has of its own.
func gatherLicences(t target) ([]byte, error) {
	goVersion, err := output(nil, "go", "env", "GOVERSION")
	if err != nil {
		return nil, err
	}
	// A replaced module is a folder of this project.
	format := "{{if .Standard}}Go " + goVersion + "\t{{.Root}}\t{{.Dir}}" +
		"{{else if not (or .Module.Main .Module.Replace)}}{{.Module.Path}} {{.Module.Version}}\t{{.Module.Dir}}\t{{.Dir}}{{end}}"
	packages, err := output(t.env(), "go", "list", "-deps", "-f", format, "runlog")
	if err != nil {
		return nil, err
	}
	paths := map[string]string{} // by heading
	for line := range strings.Lines(packages) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		module, root, dir := fields[0], fields[1], fields[2]
		found, err := licenceFiles(root, dir)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("%s is linked in, and has no licence file in %s", module, root)
		}
		for _, path := range found {
			paths[module+": "+filepath.ToSlash(path[len(root)+1:])] = path
		}
	}
	out := []byte("The runlog binary contains the following software, under these licences.\n")
	for _, heading := range slices.Sorted(maps.Keys(paths)) {
		text, err := os.ReadFile(paths[heading])
		if err != nil {
			return nil, err
		}
		out = fmt.Appendf(out, "\n%s\n%s\n%[1]s\n\n%[3]s", strings.Repeat("=", 78), heading, text)
	}
	return out, nil
}

// licenceFiles looks in dir and in each folder above it, up to root.
func licenceFiles(root, dir string) (found []string, err error) {
	for ; len(dir) >= len(root); dir = filepath.Dir(dir) {
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			if !e.IsDir() && isLicence(e.Name()) {
				found = append(found, filepath.Join(dir, e.Name()))
			}
		}
	}
	return found, nil
}

func isLicence(name string) bool {
	return filepath.Ext(name) != ".go" && slices.ContainsFunc([]string{"LICENSE", "LICENCE", "UNLICENSE", "COPYING", "NOTICE", "PATENTS"},
		func(prefix string) bool { return strings.HasPrefix(strings.ToUpper(name), prefix) })
}
