// Package hugepage spares a short process most of its page faults. A question fills
// two or three megabytes of heap, and to fault those in 4 KiB at a time takes several
// times as long as to clear a huge page.
package hugepage
