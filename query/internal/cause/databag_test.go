package cause_test

import (
	"fmt"
	"testing"

	pt "runlog/query/internal/pasttest"
)

func TestTheOneItemThatMatters(t *testing.T) {
	run := func(h *pt.History, digest, found, left string, read ...string) *pt.History {
		return h.Run(pt.Item("people/ann", digest), pt.Item("people/bob", digest),
			pt.Custom("app_keys", "ops", pt.File("/keys/bob", found, left).Hidden().Using(read...)).Using("people/ann", "people/bob"))
	}
	declared := func(h *pt.History, key, found string) *pt.History {
		item := func(id string) string {
			return fmt.Sprintf(`{"chef_type":"data_bag_item","data_bag":"people","raw_data":{"id":%q,"key":%q}}`, id, key)
		}
		return h.Run(pt.Custom("app_keys", "ops", pt.File("/keys/bob", found, key).Hidden()).Set("people", "["+item("ann")+","+item("bob")+"]"))
	}
	cases{
		"the child read it":          {run(run(pt.Traced(), "1", "a", "a", "people/bob"), "2", "a", "b", "people/bob"), "data-bag certain people/bob"},
		"it is among the properties": {declared(declared(pt.New(), "a", "a"), "b", "a"), "data-bag likely people/bob"},
	}.check(t, "/keys/bob")
}
