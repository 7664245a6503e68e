package disk

import (
	"syscall"
	"time"
)

// Placed returns when the file was last written, moved or given other rights. Unlike
// the time of its content, a package or an archive cannot set that.
func (f *File) Placed() time.Time { return time.Unix(f.Sys().(*syscall.Stat_t).Ctim.Unix()) }
