//go:build !linux

package disk

import "time"

// Placed returns the time of the file's content, as no other is known here.
func (f *File) Placed() time.Time { return f.ModTime() }
