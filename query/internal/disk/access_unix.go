//go:build unix

package disk

import (
	"fmt"
	"syscall"
)

// Access returns a file's mode in octal, and the numbers of its owner and group.
func (f *File) Access() (mode, owner, group string) {
	stat := f.Sys().(*syscall.Stat_t)
	return fmt.Sprintf("%04o", stat.Mode&0o7777), fmt.Sprint(stat.Uid), fmt.Sprint(stat.Gid)
}
