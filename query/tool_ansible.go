package query

func (c *change) ansibleCauses() []Cause { return c.chefCauses() }
