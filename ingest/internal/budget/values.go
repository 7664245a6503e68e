package budget

import (
	"bytes"
	"errors"
)

const (
	maxItems = 250_000
	// A message may hold baseValues, and one more for each bytesPerValue. Chef
	// takes about 25 bytes for one.
	baseValues    = 250_000
	bytesPerValue = 16
)

var (
	errItems  = errors.New("a list or a hash in the message is over the limit of 250,000 items")
	errValues = errors.New("the message is over the limit of 250,000 values, plus one for each 16 bytes of it")
)

// CheckValues returns the fault of JSON that has too many values for any reader
// to take apart. Of anything but JSON it may say either.
func CheckValues(data []byte) error {
	// Each value but the outermost follows one of these, so a usual message needs no walk.
	if len(data) < maxItems || bytes.Count(data, []byte(","))+bytes.Count(data, []byte("["))+bytes.Count(data, []byte("{")) <= maxItems {
		return nil
	}
	values, items := 0, 0
	var outer []int
	for i := 0; i < len(data); i++ {
		switch data[i] {
		case '"':
			for i++; i < len(data) && data[i] != '"'; i++ {
				if data[i] == '\\' {
					i++
				}
			}
		case '[', '{':
			if outer, items, values = append(outer, items), 1, values+1; len(outer) > baseValues {
				return errValues
			}
		case ']', '}':
			if n := len(outer) - 1; n >= 0 {
				items, outer = outer[n], outer[:n]
			}
		case ',':
			if items, values = items+1, values+1; items > maxItems {
				return errItems
			}
		}
	}
	if values > baseValues+len(data)/bytesPerValue {
		return errValues
	}
	return nil
}
