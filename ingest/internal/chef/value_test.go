package chef

import (
	"strings"
	"testing"
)

func TestAddressesAreNoValues(t *testing.T) {
	for printed, want := range map[string]string{
		`#<Chef::DelayedEvaluator:0x00007f3a1c0b2d48 /cache/app/attributes/default.rb:2>`: `#<Chef::DelayedEvaluator>`,
		`#<Proc:0x000055d0c2a1b2c8@C:/chef/app/recipes/default.rb:12 (lambda)>`:           `#<Proc>`,
		`\u0023\u003cObject:0x000055d0c2a1b2c8\u003e`:                                     `#<Object>`,
		`#<#<Class:0x000055d0c2a1b2c8>:0x000055d0c2a1b2f0>`:                               `#<#<Class>>`,
		`to #<App::Peer:0x000055d0c2a1b2c8 @at=db:5432> now`:                              `to #<App::Peer @at=db:5432> now`,
		`mask:0xff00 <b>:0x10`: `mask:0xff00 <b>:0x10`,
	} {
		v := read(t, converge(`"node":{"default":{"a":"`+printed+`"}},"resources":[{"after":{"variables":{"a":["`+printed+`"]}}}]`))
		if got := v.Inputs[0].Value; got != `"`+want+`"` {
			t.Errorf("the attribute %s became %s", printed, got)
		}
		if got := v.Actions[0].After[0].Value; got != `{"a":["`+want+`"]}` {
			t.Errorf("the variable %s became %s", printed, got)
		}
	}
}

func TestChecksumsAreInLowerCase(t *testing.T) {
	sum := strings.Repeat("Ab", 32)
	a := read(t, converge(`"resources":[{"before":{"checksum":"*Hidden*"},"after":{"checksum":"`+sum+`","owner":"ABE"}}]`)).Actions[0]
	if property(a.After, "checksum") != strings.ToLower(sum) || property(a.After, "owner") != "ABE" || property(a.Before, "checksum") != "*Hidden*" {
		t.Errorf("got %v and %v", a.Before, a.After)
	}
}
