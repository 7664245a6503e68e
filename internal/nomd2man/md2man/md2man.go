// Package md2man takes the place of the Markdown renderer that urfave/cli imports
// for App.ToMan. runlog writes its man page itself, and the real one builds a table
// of 2,000 HTML entities at each start. urfave/cli has a build tag for leaving it
// out, but a plain go build sets none.
package md2man

// Render must not be called.
func Render([]byte) []byte { panic("App.ToMan is not available: see internal/nomd2man") }
