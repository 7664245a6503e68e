package query

func (c *change) eventContext() []string { return nil }
