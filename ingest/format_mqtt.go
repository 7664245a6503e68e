package ingest

import (
	"bytes"
	"errors"
	"strings"

	"runlog/ingest/internal/ansible"
	"runlog/ingest/internal/event"
	"runlog/ingest/internal/frame"
	"runlog/ingest/internal/mqtt"
	"runlog/store"
)

func init() {
	formats = append(formats, format{name: "Ansible's json or jsonl output, or a line of mosquitto_sub", read: readCapture})
}

// readCapture reads what can come over MQTT, and the same payloads without a topic.
func readCapture(in input) (m *store.Message, err error) {
	raw := in.Data
	if in.Fault != "" && !isTextPayload(in.Frame) {
		return nil, nil
	}
	if in.Prefix != "" {
		if raw, err = mqtt.Wrap(in.Prefix, in.Data); raw == nil {
			return nil, err
		}
	}
	c := mqtt.Read(raw)
	if m, err = ansible.Read(c, in.budget); m == nil && err == nil {
		m = event.Read(c)
	}
	if m != nil {
		m.Raw = raw
	} else if err == nil && in.messageType == mqtt.EnvelopeType {
		err = errors.New("this " + mqtt.EnvelopeType + " message needs a topic and a payload")
	}
	return m, err
}

// isTextPayload tells a payload that was never JSON from JSON that is damaged or
// over a limit, and from one that the framer has cut short.
func isTextPayload(f frame.Frame) bool {
	return strings.HasSuffix(f.Fault, "not JSON") && len(f.Data) < frame.MaxRejected && !bytes.HasPrefix(f.Data, []byte(`{"`))
}

// couldBeProse reports whether a line would pass for MQTT merely because it starts
// with a relative path. It is no reason to take a folder's file for a capture.
func couldBeProse(f frame.Frame) bool {
	return f.Prefix != "" && !strings.Contains(f.Prefix, " ") && (f.Fault != "" || !bytes.HasPrefix(f.Data, []byte("{")))
}
