// Package mqtt reads what mosquitto_sub prints: a payload alone, after its topic
// (-v), after a time and its topic (-F '%U %t %p'), or inside JSON (-F %j and
// -F %J). A line that is not JSON is stored in an envelope that is.
package mqtt

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/frame"
	"runlog/ingest/internal/jsontext"
)

// EnvelopeType is the message_type of an envelope.
const EnvelopeType = "runlog_mqtt"

// Capture is one MQTT message, or a JSON value that may have been one.
type Capture struct {
	Topic string    // "" for a bare payload
	Stamp time.Time // when it was received, or zero
	// Payload is a string where it was not JSON.
	Payload gjson.Result
	// Form tells the ways of capturing apart.
	Form string
	// The payload stands at From:To of the message, in a JSON string if Quoted.
	From, To int
	Quoted   bool
}

// Read returns the capture in a message, which must be valid JSON.
func Read(raw []byte) Capture {
	whole := gjson.ParseBytes(raw)
	bare := Capture{Payload: whole, Form: "bare", To: len(raw)}
	if !whole.IsObject() {
		return bare
	}
	var topic, stamp, payload gjson.Result
	var c Capture
	gjson.Parse(string(raw)).ForEach(func(key, value gjson.Result) bool {
		switch key.Str {
		case "message_type":
			if value.Str == EnvelopeType {
				c.Form = "envelope"
			}
		case "payloadlen":
			c.Form = "json"
		case "topic":
			topic = value
		case "tst", "time":
			stamp = value
		case "payload", "payload_text", "payload_base64":
			payload, c.Quoted = value, key.Str == "payload_text"
		}
		return true
	})
	if c.Form == "" || topic.Str == "" || !payload.Exists() {
		return bare
	}
	c.Topic, c.Stamp, c.Payload = jsontext.String(topic), parseStamp(stamp), payload
	c.From, c.To = payload.Index, payload.Index+len(payload.Raw)
	if c.Form == "json" && payload.Type == gjson.String {
		c.Form, c.Quoted = "quoted", true
	}
	if c.Quoted && isJSON([]byte(payload.Str), 0) {
		c.Payload = gjson.Parse(payload.Str)
	}
	if !c.Stamp.IsZero() {
		c.Form += " stamped"
	}
	return c
}

func isJSON(data []byte, depth int) bool {
	data = []byte(strings.TrimSpace(string(data)))
	_, ok := frame.Skip(data, 0, depth)
	return ok && json.Valid(data)
}

// parseStamp reads Unix seconds, or mosquitto's time. That has a Z that means
// nothing, as it is the local time and its offset follows.
func parseStamp(v gjson.Result) time.Time {
	if t, err := time.Parse("2006-01-02T15:04:05-0700", strings.Replace(v.Str, "Z", "", 1)); err == nil && t.Year() > 1 {
		return t.UTC()
	}
	if t, ok := jsontext.Time(v); ok {
		return t
	}
	return unixTime(jsontext.String(v))
}

func unixTime(text string) time.Time {
	whole, fraction, _ := strings.Cut(text, ".")
	seconds, err := strconv.ParseUint(whole, 10, 33)
	nanos, _ := strconv.ParseUint((fraction + "000000000")[:9], 10, 30)
	if err != nil {
		return time.Time{}
	}
	return time.Unix(int64(seconds), int64(nanos)).UTC()
}

// Wrap returns the envelope for a line, given what stood before its payload. It
// returns nil for a line that is more likely text that starts with a path.
func Wrap(prefix string, payload []byte) ([]byte, error) {
	stamp, topic, stamped := strings.Cut(prefix, " ")
	if !stamped {
		topic = prefix
	}
	valid := isJSON(payload, 1)
	if !stamped && looksLikePath(topic) && !(valid && gjson.ParseBytes(payload).IsObject()) {
		return nil, nil
	}
	out := []byte(`{"message_type":"` + EnvelopeType + `","topic":` + jsontext.Quote(strings.ToValidUTF8(topic, "\ufffd")))
	if stamped {
		out = append(out, `,"time":`+jsontext.Quote(stamp)...)
	}
	switch {
	case valid:
		out = append(append(out, `,"payload":`...), payload...)
	case utf8.Valid(payload):
		out = append(out, `,"payload_text":`+jsontext.Quote(string(payload))...)
	default:
		out = append(out, `,"payload_base64":"`+base64.StdEncoding.EncodeToString(payload)+`"`...)
	}
	if len(out) >= frame.MaxSize {
		return nil, errors.New("with its topic, the message is over the limit of 64 MiB")
	}
	return append(out, '}'), nil
}

// looksLikePath also takes a word with the punctuation of prose or code, and
// what no publisher may use: a topic with a wildcard.
func looksLikePath(topic string) bool {
	return strings.ContainsAny(topic[:1], "/.~-") || strings.ContainsAny(topic[len(topic)-1:], ".:") ||
		strings.ContainsAny(topic, "#+\\=`'()<>[]*,;|?!") || strings.Contains(topic, "://")
}
