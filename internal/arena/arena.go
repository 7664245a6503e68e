// Package arena keeps a build with cgo within a limit on its address space, such
// as ulimit -v. Importing it is enough, and a static build needs nothing.
//
// A plain go build links the C library for net. glibc reserves a 64 MiB arena and
// an 8 MiB stack for each of Go's threads, which hardly use either, so under
// 1 GiB the program could not start its threads.
package arena
