package report

import "runlog/query"

// Whys writes several changes, each as Why does.
func (p *Printer) Whys(changes []query.Change) error {
	return render(p, changes, func(pg *page, changes []query.Change) {
		for _, c := range changes {
			pg.gap()
			whyText(pg, c)
		}
	}, func(changes []query.Change) [][]string {
		records := [][]string{changeHeader()}
		for _, c := range changes {
			records = append(records, causeRecords(c)[1:]...)
		}
		return records
	})
}
