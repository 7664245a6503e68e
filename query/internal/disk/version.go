package disk

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"runlog/internal/lazy"
)

// maxContent is the size of the largest file that Content reads.
const maxContent = 64 << 20

var errTooLarge = errors.New("larger than 64 MiB")

// Content returns the bytes of the regular file at a path or behind a link there.
// The File is nil if nothing is there.
func (r *Root) Content(name string) (string, *File, error) {
	f, err := r.Find(name, true)
	if f == nil {
		return "", nil, err
	} else if f.Size() > maxContent {
		return "", f, errTooLarge
	}
	var data strings.Builder
	data.Grow(int(f.Size()))
	err = r.read(f, &data)
	return data.String(), f, err
}

// backupFolders are the defaults of file_backup_path, for Chef and Cinc, with and
// without local mode. With none set, backups lie beside the file.
var backupFolders = []string{"/", "/var/chef/backup", "/var/cinc/backup", "/var/lib/chef/backup", "/var/cache/chef/backup",
	"/etc/chef/local-mode-cache/backup", "/etc/cinc/local-mode-cache/backup",
	"/root/.chef/local-mode-cache/backup", "/root/.cinc/local-mode-cache/backup", "/chef/backup"}

var backupSetting = lazy.Regexp(`(?m)^\s*(file_backup_path|cache_path)[\s(=]+["']([^"'\n]+)["']`)

// Backups returns the paths of Chef's backups of a file.
func (r *Root) Backups(name string) (paths []string) {
	dir, base := path.Split("/" + path.Join(parts(name)...))
	for _, folder := range r.backupFolders() {
		f, _ := r.Find(path.Join(folder, dir), true) // one that cannot be read has none to give
		if f == nil || !f.IsDir() {
			continue
		}
		entries, _ := fs.ReadDir(r.root.FS(), f.name)
		for _, entry := range entries {
			if strings.HasPrefix(strings.ToLower(entry.Name()), strings.ToLower(base)+".chef-") {
				paths = append(paths, path.Join(folder, dir, entry.Name()))
			}
		}
	}
	return paths
}

// backupFolders adds to the defaults those that the usual config files name.
func (r *Root) backupFolders() []string {
	folders := slices.Clone(backupFolders)
	for _, config := range [...]string{"/etc/chef/client.rb", "/etc/chef/solo.rb", "/etc/cinc/client.rb", "/etc/cinc/solo.rb"} {
		text, _, _ := r.Content(config)
		for _, setting := range backupSetting().FindAllStringSubmatch(text, -1) {
			if setting[1] == "cache_path" {
				setting[2] += "/backup"
			}
			folders = append(folders, path.Clean(setting[2]))
		}
	}
	slices.Sort(folders)
	return slices.Compact(folders)
}
