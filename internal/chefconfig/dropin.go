package chefconfig

import (
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strings"
)

// DropInFolder is a setting that moves client.d or solo.d.
type DropInFolder struct {
	// Setting is client_d_dir or solo_d_dir.
	Setting string
	// Path is absolute. It is empty where the value is computed, is nil, or
	// depends on the folder that Chef is started in.
	Path string
	At   Location
}

// DropInFolders returns the settings of that kind in one configuration file.
func DropInFolders(path string) ([]DropInFolder, error) {
	text, err := readConfig(path)
	return dropInFolders(path, lex(text)), err
}

func dropInFolders(path string, tokens []token) (folders []DropInFolder) {
	for p := (parser{tokens: tokens}); p.i < len(tokens); {
		t := p.next()
		if t.kind != word && t.kind != literal || !slices.Contains([]string{"client_d_dir", "solo_d_dir"}, t.text) {
			continue
		}
		indexed := p.accept("]")
		if !p.accept("=", "||=") && (indexed || p.endsValue() || p.peek(0).kind == punct && !p.peek(0).is("(")) {
			continue // it is only used
		}
		p.newlines()
		p.files = nil
		p.value(true, 0)
		folder := DropInFolder{Setting: t.text, At: Location{path, t.line}}
		if len(p.files) == 1 && (strings.HasPrefix(p.files[0], "/") || filepath.IsAbs(p.files[0])) {
			folder.Path = p.files[0]
		}
		folders = append(folders, folder)
	}
	return folders
}

// expand does to an output file what Chef's File.expand_path does: it fills in ~ and
// ~user, and takes out each ".." without a look at the disk.
func expand(file string) string {
	if rest, ok := strings.CutPrefix(file, "~"); ok {
		name, below, _ := strings.Cut(rest, "/")
		if home := homeOf(name); home != "" {
			return filepath.Join(home, below)
		}
	}
	return filepath.Clean(file)
}

func homeOf(name string) string {
	lookup := func() (*user.User, error) { return user.Lookup(name) }
	if name == "" {
		if home, err := os.UserHomeDir(); err == nil {
			return home
		}
		lookup = user.Current // a service has no $HOME
	}
	if u, err := lookup(); err == nil {
		return u.HomeDir
	}
	return ""
}
