//go:build unix && !(darwin || freebsd || netbsd)

package tail

import (
	"io/fs"
	"syscall"
)

// identity returns a file's inode and ctime.
func identity(info fs.FileInfo) (id uint64, changed int64) {
	st := info.Sys().(*syscall.Stat_t)
	return st.Ino, st.Ctim.Nano()
}
