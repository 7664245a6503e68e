package tail

import (
	"io/fs"
	"syscall"
)

// identity returns a file's creation time, which is the nearest to an inode
// that Windows gives without opening the file. It has no ctime to give.
func identity(info fs.FileInfo) (id uint64, changed int64) {
	return uint64(info.Sys().(*syscall.Win32FileAttributeData).CreationTime.Nanoseconds()), 0
}
