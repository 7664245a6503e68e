package store

// sourceTable: absolute path -> how far ingest has read, in its own encoding.
const sourceTable = "sources"

// Sources returns how far each file that was ingested has been read, by path.
func (r *Reader) Sources() map[string]string {
	all := map[string]string{}
	for path, state := range r.table(sourceTable).Ascend("", "") {
		all[path] = state
	}
	return all
}

// SetSource records how far a file has been read. It commits with the messages
// that were read, so that none is lost or read twice.
func (w *Writer) SetSource(path, state string) { w.table(sourceTable).Put(path, state) }

// Source returns how far one file has been read, or "".
func (r *Reader) Source(path string) string {
	state, _ := r.table(sourceTable).Get(path)
	return state
}
