// Runlog keeps the history of a node's Chef runs, and says which files changed and why.
package main

import (
	"os"

	_ "runlog/internal/arena"
	"runlog/internal/cli"
)

func main() { os.Exit(cli.Main()) }
