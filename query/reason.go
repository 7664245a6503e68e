package query

import "encoding/json"

// UnmarshalJSON reads the triple that MarshalJSON writes.
func (r *Reason) UnmarshalJSON(data []byte) error {
	return json.Unmarshal(data, &[...]any{&r.Source, &r.Text, &r.Nanos})
}
