package ansible

import "runlog/store"

// RecapOwners returns, for the group of each recap that names no execution, the
// group whose runs it ends.
func RecapOwners(r *store.Reader) map[string]string {
	a := assembler{w: &store.Writer{Reader: r}, recaps: map[string]*recap{}} // it only reads
	owners := map[string]string{}
	for _, at := range r.Links(recapGroup, "", "") {
		if claimants := a.recap(at).claimants; len(claimants) > 0 {
			owners[recapGroup+at] = claimants[0]
		}
	}
	return owners
}
