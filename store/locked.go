package store

import "runlog/store/internal/kv"

// ErrLocked is the cause of an Error about an archive that another process has
// kept locked. The transaction has not begun, so it can be tried again.
var ErrLocked = kv.ErrLocked
