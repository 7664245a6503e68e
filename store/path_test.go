package store

import (
	"slices"
	"strings"
	"testing"

	"runlog/store/internal/wire"
)

func attributeAt(value string, keys ...string) *Input {
	return &Input{Kind: Attribute, Name: strings.Join(keys, "."), Quoted: QuotedPath(keys), Value: value}
}

func TestQuotedPaths(t *testing.T) {
	for want, keys := range map[string][]string{
		``:                             {"a", "b[0]", "c"},
		`sysctl["net.core.somaxconn"]`: {"sysctl", "net.core.somaxconn"},
		`a["b.c"].d`:                   {"a", "b.c", "d"},
		`["a.b"].c`:                    {"a.b", "c"},
		`a[""]["x[\"y\"]"]["."].z]`:    {"a", "", `x["y"]`, ".", "z]"},
	} {
		in := attributeAt("1", keys...)
		if in.Quoted != want || !slices.Equal(in.Keys(), keys) {
			t.Errorf("%q is spelt %s and read back as %q, want %s", keys, in.Quoted, in.Keys(), want)
		}
		var stored wire.Writer
		inputs.write(&stored, in)
		if got := inputs.read(new(decoder).on(string(stored))); *got != *in {
			t.Errorf("%+v came back as %+v", in, got)
		}
	}
}

func TestDottedKeysStayApartFromNestedOnes(t *testing.T) {
	before := Inputs{attributeAt("1", "a", "b", "c"), attributeAt("2", "a", "b.c")}
	after := Inputs{attributeAt("1", "a", "b", "c"), attributeAt("3", "a", "b.c")}
	if changes := before.Diff(after); len(changes) != 1 || changes[0].After != after[1] {
		t.Errorf("the changes are %+v", changes)
	}
	if after.Find(Attribute, "a.b.c") != after[0] || after[1:].Find(Attribute, "a.b.c") != after[1] || after.Find(Attribute, "a.b") != nil {
		t.Error("Find does not give the first input of a name")
	}
}
