package query

func (c *change) ganetiCauses() []Cause { return c.chefCauses() }
