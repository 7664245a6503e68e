package query

// NotFoundError says that the run, resource or node named is not in the archive.
type NotFoundError struct {
	Message string
	// Near holds similar names that are in the archive.
	Near []string
	Hint string
}

func (e *NotFoundError) Error() string { return e.Message }

// UsageError says that a question cannot be answered as it was put: a name is
// ambiguous, or a filter does not apply.
type UsageError struct {
	Message string
	// Candidates holds what an ambiguous name could mean.
	Candidates []string
	Hint       string
}

func (e *UsageError) Error() string { return e.Message }
