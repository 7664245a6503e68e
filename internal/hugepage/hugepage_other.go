//go:build !linux

package hugepage

// Use does nothing on this system.
func Use() {}
