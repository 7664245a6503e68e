package setup

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"

	"runlog/internal/chefconfig"
)

// dropInDirs returns the folders from which Chef loads drop-ins, as seen from the
// root. The usual ones count beside those that a setting names: it holds only for the
// program that reads its file, and may stand under a condition.
func dropInDirs(t tree, configDir string) (dirs, warnings []string, err error) {
	configs, err := configDirs(t, configDir)
	if err != nil {
		return nil, nil, err
	}
	add := func(dir string) {
		if !slices.ContainsFunc(dirs, func(other string) bool { return t.same(dir, other) }) {
			dirs = append(dirs, dir)
		}
	}
	for _, config := range configs {
		// Legacy mode reads only solo.d, and chef-client only client.d.
		add(path.Join(config, "solo.d"))
		add(path.Join(config, "client.d"))
		for _, name := range []string{"client.rb", "solo.rb", "config.rb"} {
			settings, err := t.dropInSettings(path.Join(config, name))
			if err != nil {
				warnings = append(warnings, fmt.Sprintf("%v; if it sets client_d_dir or solo_d_dir, no run will be logged", err))
			}
			for _, s := range settings {
				if s.Path != "" {
					add(s.Path)
					continue
				}
				warnings = append(warnings, fmt.Sprintf("%v: %s is not a plain absolute path, so no run may be logged; "+
					"put the output of runlog setup --print into that folder as runlog.rb", s.At, s.Setting))
			}
		}
	}
	return dirs, warnings, nil
}

func (t tree) dropInSettings(config string) ([]chefconfig.DropInFolder, error) {
	real, err := t.resolve(config)
	if err != nil {
		return nil, err
	}
	settings, err := chefconfig.DropInFolders(real)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return settings, err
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
