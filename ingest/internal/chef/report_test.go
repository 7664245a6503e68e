package chef

import (
	"fmt"
	"strings"
	"testing"
)

func report(node, rest string) string {
	return `{"node":{"name":"n",` + node + `},"success":true,"start_time":"2026-10-02 05:00:03 +0200","end_time":"2026-10-02 05:00:04 +0200",` +
		`"run_id":"r","all_resources":[{"instance_vars":{"name":"a"}}],` + rest + `}`
}

func TestResourcesOfAReport(t *testing.T) {
	const failed = `"success":false,"exception":"E: Multiple failures occurred:\n* E occurred in chef run: template[/a] (x::y line 1) had an error"`
	for _, c := range []struct{ class, vars, outcome, want string }{
		{"AptPackage", `"declared_type":"package","name":"vim","action":["install"],"updated":true`, "", "apt_package[vim] install updated"},
		{"User::LinuxUser", `"declared_type":"user","name":"bob","action":"create"`, "", "linux_user[bob] create up-to-date"},
		{"OpensslX509CRL", `"declared_type":"openssl_x509_crl","name":"c","action":["create"]`, "", "openssl_x509_crl[c] create up-to-date"},
		{"Service", `"name":"s","action":["enable","start"],"updated":true`, "", "service[s] enable,start updated"},
		{"Service", `"name":"s","action":["nothing"],"allowed_actions":["nothing","start","stop"],"updated":true`, "",
			"service[s] nothing skipped; service[s] unknown updated"},
		{"Git", `"name":"app","destination":"/srv/app","action":["sync"],"updated":true`, "", "git[app] /srv/app sync updated"},
		{"File", `"name":"later","path":"#<Chef::DelayedEvaluator:0x01>","action":["delete"]`, "", "file[later] delete up-to-date"},
		{"File", `"name":"C:/a","action":["create"]`, "", "file[C:/a] C:/a create up-to-date"},
		{"Template", `"name":"/a","action":["create"],"final_checksum":"ab"`, failed, "template[/a] /a create failed wrote"},
		{"Template", `"name":"/a","action":["create"],"diff":"@@ -1 +1 @@\\n-a\\n+b"`, failed, "template[/a] /a create failed"},
		{"Template", `"name":"/a","action":["create"],"final_checksum":"ab","ignore_failure":true`, "", "template[/a] /a create failed wrote"},
	} {
		rest := fmt.Sprintf(`"all_resources":[{"json_class":"Chef::Resource::%s","instance_vars":{%s}}],%s`, c.class, c.vars, c.outcome)
		v := read(t, report(`"run_list":[]`, strings.TrimSuffix(rest, ",")))
		var got []string
		for _, a := range v.Actions {
			words := strings.Fields(fmt.Sprintln(a.Resource(), a.Path, a.Action, a.Status, map[bool]string{true: "wrote"}[a.Wrote]))
			got = append(got, strings.Join(words, " "))
		}
		if strings.Join(got, "; ") != c.want || v.Run.DryRun {
			t.Errorf("got %q and dry run %v, want %s", got, v.Run.DryRun, c.want)
		}
	}
}

func TestPartialReports(t *testing.T) {
	for node, want := range map[string]bool{
		`"run_list":["role[web]"],"automatic":{}`:                                                        false,
		`"run_list":["role[web]"],"automatic":{"roles":[],"expanded_run_list":["a::b"]}`:                 true,
		`"run_list":["recipe[a@1.0.0]"],"automatic":{"roles":[],"expanded_run_list":["a::default"]}`:     false,
		`"run_list":["recipe[a]","recipe[b]"],"automatic":{"expanded_run_list":["a::default"]}`:          true,
		`"run_list":["recipe[a::default]"],"policy_name":"p","automatic":{"recipes":["a::default","c"]}`: false,
		`"run_list":[],"policy_name":"p","automatic":{"recipes":["a::deploy"]}`:                          true,
	} {
		if got := read(t, report(node, `"backtrace":null`)).Run.Partial; got != want {
			t.Errorf("%s: partial is %v", node, got)
		}
	}
}

func TestFaultsOfAReport(t *testing.T) {
	for rest, want := range map[string]string{
		`"run_id":null`:       "JsonFile handler has no run_id",
		`"start_time":""`:     "has the start_time",
		`"end_time":"noon"`:   "has the end_time",
		`"all_resources":[1]`: "without instance_vars",
	} {
		if _, err := new(Reader).Read([]byte(report(`"run_list":[]`, rest)), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v", rest, err)
		}
	}
}
