package ingest

import (
	"runlog/ingest/internal/own"
	"runlog/store"
)

func init() {
	formats = append(formats, format{read: func(in input) (*store.Message, error) { return own.Read(in.messageType, in.Data) }})
}
