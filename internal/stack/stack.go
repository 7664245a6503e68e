// Package stack spares a short process the growing of its stacks. Go doubles a
// stack when it is full, and for that looks up every frame in the binary's tables,
// which a new process has yet to map.
package stack

// Reserve grows the caller's stack while it has few frames. It touches none of the room.
func Reserve() { frame(-1) }

//go:noinline
func frame(i int) byte {
	if i < 0 {
		return 0
	}
	var room [48 << 10]byte
	room[i/2]++
	return room[i]
}
