package jsontext

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/tidwall/gjson"
)

func TestEqualValuesHaveOneSpelling(t *testing.T) {
	const want = `{"a":[1,"é\n"],"b":null}`
	for _, text := range []string{want, "{ \"b\" : null,\r\n \"\\u0061\": [ 1, \"\\u00e9\\u000a\" ] }", "{\"b\":null,\"a\":[1,\"\xe9\\n\"]}"} {
		if got := NewWalker([]byte(text)).Canonical(); got != want {
			t.Errorf("%q gave %s", text, got)
		}
	}
}

func TestTimeNeedsAZone(t *testing.T) {
	for text, want := range map[string]int64{"2026-11-02T03:00:06Z": 1793588406, "2026-11-02T04:00:06+01:00": 1793588406,
		"2026-11-02 03:00:06 UTC": 1793588406, "2026-11-02T03:00:06": 0, "02/11/2026": 0} {
		if got, ok := Time(gjson.Parse(Quote(text))); ok != (want != 0) || ok && got.Unix() != want {
			t.Errorf("%s gave %v, %v", text, got, ok)
		}
	}
}

func TestAPatternMatchesNoLongerNumber(t *testing.T) {
	w := NewWalker([]byte("1"))
	w.Skip()
	one := w.Pattern(0)
	if _, ok := NewWalker([]byte("12")).Match(&one); ok {
		t.Error("12 matched 1")
	}
}

func FuzzWalker(f *testing.F) {
	for _, seed := range []string{`{"a":[1,{"b":"\u00e9"}],"c":-1.5e3}`, `[1,]`, `{"a":1,}`, `{"a" 1}`, ` [] `, `{1:2}`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		w := NewWalker([]byte(text))
		canonical := w.Canonical()
		if strings.Count(text, "[")+strings.Count(text, "{") <= 512 && w.Finished() != json.Valid([]byte(text)) {
			t.Fatalf("valid: got %v", w.Finished())
		}
		if !w.Finished() {
			return
		}
		again := NewWalker([]byte(canonical)).Canonical()
		if !json.Valid([]byte(canonical)) || !utf8.ValidString(canonical) || again != canonical {
			t.Fatalf("%q is not canonical: %q", canonical, again)
		}
		var before, after []string
		if json.Unmarshal([]byte(text), &before) == nil && utf8.ValidString(text) && !strings.Contains(strings.ToLower(text), `\ud`) {
			if json.Unmarshal([]byte(canonical), &after) != nil || !reflect.DeepEqual(before, after) {
				t.Fatalf("%q became %q", text, canonical)
			}
		}
	})
}
