package hugepage

import (
	"syscall"
	"unsafe"
)

const (
	// chunk is how much heap Go maps at a time, and at a multiple of that.
	chunk = 4 << 20
	// Go leaves fresh memory of these sizes untouched. It takes a large piece from the
	// end of a young heap, and a medium one from what the processor has set aside.
	large, medium = 128 << 10, 40 << 10
	setAside      = 512 << 10
)

// Use has the next 4 MiB of the heap lie in huge pages, where the kernel gives them on
// request. The chunk in use has small pages already, so it passes over the rest of that
// one, which counts as garbage but takes no memory. Only the speed depends on where Go
// puts things, and on whether the kernel takes the advice.
func Use() {
	gap := -allocate(large) % chunk
	next := allocate(max(gap+1, large)) &^ (chunk - 1)
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, next, chunk, syscall.MADV_HUGEPAGE)
	for range setAside / medium {
		if allocate(medium) > next {
			return
		}
	}
}

// allocate returns the address at which so many fresh bytes end.
//
//go:noinline
func allocate(size uintptr) uintptr {
	return uintptr(unsafe.Pointer(unsafe.SliceData(make([]byte, size)))) + size
}
