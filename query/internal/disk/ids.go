package disk

import "strings"

// IDs holds the lines of a passwd or group file, as pairs of name and number.
type IDs [][2]string

// Users returns the root's own users. It is empty when they cannot be read.
func (r *Root) Users() IDs { return r.ids("/etc/passwd") }

// Groups is Users for groups.
func (r *Root) Groups() IDs { return r.ids("/etc/group") }

// maxTable bounds the memory that a passwd file can take.
const maxTable = 64 << 20

func (r *Root) ids(name string) IDs {
	all, known := r.tables[name]
	if known {
		return all
	}
	var text strings.Builder
	if f, _ := r.Find(name, true); f != nil && f.Size() <= maxTable && r.read(f, &text) == nil {
		for line := range strings.Lines(text.String()) {
			if fields := strings.Split(strings.TrimSpace(line), ":"); len(fields) > 2 {
				all = append(all, [2]string{fields[0], fields[2]})
			}
		}
	}
	r.tables[name] = all
	return all
}

// Number returns the number of a name, or "". A number stands for itself.
func (ids IDs) Number(name string) string {
	for _, id := range ids {
		if id[0] == name {
			return id[1]
		}
	}
	switch {
	case name == "root":
		return "0"
	case strings.Trim(name, "0123456789") == "":
		return name
	}
	return ""
}

// Name returns the name of a number, or else the number.
func (ids IDs) Name(number string) string {
	for _, id := range ids {
		if id[1] == number {
			return id[0]
		}
	}
	return number
}
