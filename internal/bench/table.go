package main

import (
	"fmt"
	"os"
)

// column is the figures of one workload.
type column struct {
	name string
	rows []row
}

type row struct{ what, limit, figure string }

func (c *column) add(what, limit, format string, values ...any) {
	c.rows = append(c.rows, row{what, limit, fmt.Sprintf(format, values...)})
	fmt.Fprint(os.Stderr, ".")
}

// printTable writes columns that have the same rows, in Markdown.
func printTable(columns ...*column) {
	head, rule := "| What |", "|---|"
	for _, c := range columns {
		head, rule = head+" "+c.name+" |", rule+"---|"
	}
	fmt.Fprintln(os.Stderr)
	fmt.Printf("%s Limit |\n%s---|\n", head, rule)
	for i, r := range columns[0].rows {
		fmt.Printf("| %s |", r.what)
		for _, c := range columns {
			fmt.Printf(" %s |", c.rows[i].figure)
		}
		fmt.Printf(" %s |\n", r.limit)
	}
}
