// Package frame cuts a stream of bytes into JSON messages.
//
// It takes one message a line, pretty-printed messages, one array of objects
// and the lines of mosquitto_sub -v, in UTF-8 or UTF-16. What it cannot read
// becomes a fault, and costs no whole message beside it. Every frame says where
// to resume, so a later Scanner carries on as if it had read from the start.
package frame

const (
	// MaxDepth is how deeply a message may nest arrays and objects.
	MaxDepth = 512
	// MaxSize is the length of the longest message, in bytes.
	MaxSize = 64 << 20
	// MaxRejected is how many rejected bytes a fault keeps.
	MaxRejected = 1 << 20
)

// A Frame is one message, or one stretch of bytes that is none.
type Frame struct {
	// Data is one valid JSON value: byte for byte if it came on one line, and
	// compacted if not. With Fault set, it is the start of the rejected bytes.
	// Without, it may also be an object that IsPythonJSON. It is valid until the next call of Next.
	Data []byte
	// Prefix is the topic that mosquitto_sub printed before the payload, after
	// its Unix time if there is one. With Fault set too, Data is the payload.
	Prefix string
	// Line is where the frame starts, counted from 1.
	Line int64
	// End is where to resume after this frame.
	End Position
	// Fault says why the bytes were rejected. It is empty for a message.
	Fault string
	// Claimed reports that Options.Claim took this line.
	Claimed bool
}

// A Position is a place between two frames. The zero value is the start.
type Position struct {
	Offset   int64 // bytes of input before it
	Line     int64 // line endings before it
	Encoding Encoding
	MidLine  bool // something precedes it on its line
	InArray  bool // between the elements of a top-level array
	Skipping Skipping
	Indent   uint16 // of the message that is being skipped
}

// Encoding is how the input spells its characters.
type Encoding uint8

// The encodings that a Scanner recognises.
const (
	UTF8 Encoding = iota
	UTF16LE
	UTF16BE
)

// Skipping says what is left of a message that was rejected before its end.
type Skipping uint8

// What a Scanner passes over in silence when it resumes.
const (
	SkipNothing Skipping = iota
	SkipLine
	SkipBlock
)

// Options adjust a Scanner.
type Options struct {
	// From is the End of the last frame that was read before. The reader must
	// already stand at From.Offset.
	From Position
	// Final says that no more bytes can come, so half a message at the end is
	// a fault. Otherwise it is left for a later Scanner.
	Final bool
	// Claim is offered each whole line that starts with '{', without its line
	// ending, before any validation. By returning true it vouches that the
	// line is one valid JSON value.
	Claim func(line []byte) bool
}

const (
	faultTorn    = "the message is cut off, as by a crash or a full disk"
	FaultSyntax  = "the message is not valid JSON: it is cut off or damaged"
	faultText    = "not JSON: expected a message that starts with '{'"
	faultPayload = "the payload is not JSON"
	faultNUL     = "a run of NUL bytes, as a power cut leaves, stands where a message should be"
	faultArray   = "the JSON array is cut off before its closing ']'"
	faultSize    = "the message is over the limit of 64 MiB"
	faultDepth   = "the message is nested over the limit of 512 levels deep"
	FaultChef14  = `Chef 14 wrote this as Ruby text ({"key"=>nil}), not JSON: upgrade to Chef 15 or later, ` +
		"or point data_collector.server_url at `runlog serve`"
)
