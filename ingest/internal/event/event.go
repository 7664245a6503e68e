// Package event reads the messages that belong to no run's own story: a Chef
// server's actions, the Gerrit, Launchpad and subunit messages of OpenStack's
// firehose, and payloads on any other MQTT topic.
package event

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/tidwall/gjson"

	"runlog/ingest/internal/jsontext"
	"runlog/ingest/internal/mqtt"
	"runlog/internal/secret"
	"runlog/store"
)

// Read returns the message for a capture, or nil for a bare payload of no known kind.
func Read(c mqtt.Capture) *store.Message {
	var e *store.Event
	for _, read := range []func(gjson.Result) *store.Event{action, gerrit, launchpad, subunit} {
		if e == nil && c.Payload.IsObject() {
			e = read(c.Payload)
		}
	}
	identity := jsontext.NewWalker([]byte(c.Payload.Raw)).Canonical()
	switch {
	case e == nil && c.Topic == "":
		return nil
	case e == nil:
		e, identity = &store.Event{Topic: c.Topic, Summary: describe(c)}, c.Topic+" "+identity
	case c.Topic != "":
		e.Topic, e.Guessed = c.Topic, false
	}
	sum := sha256.Sum256([]byte(identity))
	copy(e.Identity[:], sum[:])
	e.Time, e.From, e.To, e.Quoted = cmp.Or(e.Time, c.Stamp), c.From, c.To, c.Quoted
	e.Summary = strings.Join(strings.Fields(e.Summary), " ")
	root, _, _ := strings.Cut(e.Topic, "/")
	return &store.Message{Kind: "event", Sender: root, Time: e.Time, Subject: e.RunID, Phase: afterRun, Records: []store.Record{e}}
}

// afterRun puts an event after its run's own messages, should they share a second.
const afterRun = 0x80

func text(v gjson.Result, paths ...string) string {
	for _, path := range paths {
		if field := v.Get(path); field.Type != gjson.JSON && jsontext.String(field) != "" {
			return jsontext.String(field)
		}
	}
	return ""
}

// around returns value between two texts, and nothing if it is empty.
func around(before, value, after string) string {
	if value == "" {
		return ""
	}
	return before + value + after
}

// maxQuoted is the longest text that a summary quotes. It never quotes a part,
// as half a secret would not be masked.
const maxQuoted = 200

func firstLine(s string) string {
	if line, _, _ := strings.Cut(strings.TrimSpace(s), "\n"); len(line) <= maxQuoted {
		return line
	}
	return ""
}

// describe sums up a payload of no known kind by its short values, leaving out
// those whose name marks them as secret.
func describe(c mqtt.Capture) string {
	masker := secret.NewMasker(secret.Known{}, nil)
	quotable := func(name string, v gjson.Result) bool {
		_, hidden := masker.JSON(name, []byte(v.Raw), secret.Context{})
		return !hidden && v.Type != gjson.JSON && len(v.Raw) <= maxQuoted
	}
	switch p := c.Payload; {
	case p.IsArray():
		return fmt.Sprintf("a list of %d", len(p.Array()))
	case !p.IsObject() && quotable(strings.ReplaceAll(c.Topic, "/", "."), p):
		return cmp.Or(strings.TrimSpace(jsontext.String(p)), "empty")
	case !p.IsObject():
		return fmt.Sprintf("a value of %d characters", utf8.RuneCountInString(p.String()))
	}
	const most = 6
	var parts []string
	c.Payload.ForEach(func(key, value gjson.Result) bool {
		part := firstLine(jsontext.String(key))
		if len(parts) == most {
			part = "..."
		} else if quotable(key.Str, value) {
			part += around("=", jsontext.String(value), "")
		}
		parts = append(parts, part)
		return len(parts) <= most
	})
	return cmp.Or(strings.Join(parts, ", "), "empty")
}

func unixTime(v gjson.Result) time.Time {
	if n := v.Int(); n > 0 && n < 1<<33 {
		return time.Unix(n, 0).UTC()
	}
	return time.Time{}
}
