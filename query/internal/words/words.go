// Package words has the phrases that all answers share.
package words

import (
	"cmp"
	"fmt"
	"strings"

	"runlog/store"
)

// List joins names for a sentence, and counts those beyond the first few.
func List(all []string, and string) string {
	const most = 4
	switch n := len(all); {
	case n > most+1:
		return fmt.Sprintf("%s %s %d more", strings.Join(all[:most], ", "), and, n-most)
	case n > 1:
		return strings.Join(all[:n-1], ", ") + " " + and + " " + all[n-1]
	}
	return cmp.Or(all...)
}

// Run is how sentences name a run: a UUID by its first eight digits.
func Run(run *store.Run) string {
	if len(run.ID) == 36 && run.ID[8] == '-' {
		return run.ID[:8]
	}
	return run.ID
}

// FirstLine returns text up to its first line break.
func FirstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}

// Tool returns a tool's name as a sentence spells it.
func Tool(tool store.Tool) string { return strings.ToUpper(string(tool[:1])) + string(tool[1:]) }
