package disk

// Access returns nothing: Windows has access lists in place of a mode and an owner's number.
func (f *File) Access() (mode, owner, group string) { return "", "", "" }
