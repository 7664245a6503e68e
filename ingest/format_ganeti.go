package ingest

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"runlog/ingest/internal/ganeti"
	"runlog/store"
)

func init() {
	formats = append(formats, format{name: "a Ganeti job or instance-reason file", read: readGaneti})
}

func readGaneti(in input) (m *store.Message, err error) {
	name := filepath.Base(in.file)
	// Ganeti writes a file under such a name, and renames it if all goes well.
	temporary := strings.HasSuffix(name, ".tmp") || strings.HasSuffix(name, ".new")
	switch {
	case in.Prefix != "":
		return nil, nil
	case in.messageType == ganeti.ReasonType:
		return ganeti.ReadReason(in.Data)
	case in.messageType != "":
		return nil, nil
	case !ganeti.IsReason(in.Data):
		m, err = ganeti.ReadJob(in.Data, in.budget)
		temporary = temporary && strings.HasPrefix(name, "job-")
	case isNameless(in.file):
		return nil, errors.New("only its file's name says what instance this Ganeti reason trail is about: name the file or its folder")
	default:
		m, err = ganeti.ReadReason(ganeti.Envelope(strings.TrimSuffix(name, ".gz"), in.Data))
	}
	if temporary && (m != nil || err != nil) {
		return nil, fmt.Errorf("%w: it is one of Ganeti's temporary files", errUnrecognised)
	}
	return m, err
}

// isNameless reports whether input came from a pipe or a request.
func isNameless(file string) bool {
	return file == "stdin" || file == "/dev/stdin" || strings.HasPrefix(file, "/dev/fd/") || strings.HasPrefix(file, "/proc/") ||
		strings.HasPrefix(file, postedBy)
}
