package hugepage

import (
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
)

// advised reports whether the kernel was asked for huge pages at an address.
func advised(t *testing.T, address uintptr) bool {
	mappings, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Skip(err)
	}
	inside := false
	for line := range strings.Lines(string(mappings)) {
		var from, to uintptr
		if _, err := fmt.Sscanf(line, "%x-%x", &from, &to); err == nil {
			inside = from <= address && address < to
		} else if flags, ok := strings.CutPrefix(line, "VmFlags:"); ok && inside {
			return slices.Contains(strings.Fields(flags), "hg")
		}
	}
	t.Fatalf("%x is not mapped", address)
	return false
}

// This fails when a release of Go lays out its heap in another way.
func TestWhatIsAllocatedNextIsAdvised(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("the kernel has no huge pages to give")
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	before := allocate(large)
	Use()
	after := allocate(2 * setAside)
	if was, is := advised(t, before-1), advised(t, after-1); was || !is {
		t.Errorf("advised before: %v; after: %v", was, is)
	}
}
