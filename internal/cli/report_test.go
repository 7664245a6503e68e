package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func writeReport(t *testing.T, from string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	runlogJSON[struct{}](t, "report", "--html", path, "--from", from)
	return path
}

const hostileText = `"'></pre></title></script></svg><img src=x.png onerror=window.hit=1><script>window.hit=1</script><!--{{.}}`

// hostileLog has markup, an escape sequence and a direction override in every text.
func hostileLog(t *testing.T) string {
	quoted, _ := json.Marshal(hostileText + "\x1b\u202e")
	text := string(quoted[1 : len(quoted)-1])
	var log strings.Builder
	for day, status := range []string{"success", "success", "success", "success", "failure"} {
		fmt.Fprintf(&log, `{"message_type":"run_converge","run_id":"%[1]d@","node_name":"@","status":%[2]q,"run_list":["@"],`+
			`"start_time":"2001-01-0%[1]dT00:00:00Z","end_time":"2001-01-0%[1]dT00:00:09Z","node":{"default":{"@":"%[1]d@"}},`+
			`"error":{"class":"@","message":"@","description":{"title":"@","sections":[{"@":"a @"}]}},"resources":[`+
			`{"type":"file","name":"/@","id":"/@","result":"create","status":"updated","cookbook_name":"@","recipe_name":"@",`+
			`"before":{"path":"/@","owner":"x@"},"after":{"path":"/@","owner":"@"},"delta":"--- a\\n+++ b\\n\u0040\u0040 -1 +1 \u0040\u0040\\n-@\\n+%[1]d@"}]}`+"\n", day+1, status)
	}
	path := filepath.Join(t.TempDir(), "hostile.json")
	if err := os.WriteFile(path, []byte(strings.ReplaceAll(log.String(), "@", text)), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestReportInBrowser(t *testing.T) {
	b, web01 := startBrowser(t), writeReport(t, fixture("web01"))
	const (
		shownFiles = `[...document.querySelectorAll("#files h3 code")].filter(e => e.checkVisibility()).map(e => e.textContent).join()`
		background = `getComputedStyle(document.querySelector(".card")).backgroundColor`
		white      = "rgb(255, 255, 255)"
		fits       = `document.querySelectorAll("details").forEach(d => d.open = true); document.documentElement.scrollWidth <= 360`
	)
	b.open(web01, "")
	b.want(`[...document.querySelectorAll("[href]")].every(a => document.querySelector(a.getAttribute("href")))`, true)
	b.want(`getComputedStyle(document.querySelector(".add")).color != getComputedStyle(document.querySelector(".del")).color`, true)
	b.want(`document.querySelectorAll("svg .bar").length`, 15.0)

	t.Log("the filter")
	b.eval(`document.getElementById("filter").focus()`)
	b.call("Input.insertText", fields{"text": "WEBAPP.conf e28bdb7a -workers"})
	b.want(shownFiles, "/etc/webapp/webapp.conf")
	b.want(`document.getElementById("matches").textContent`, "1 match")
	change := b.eval(`document.querySelector("#files details:not([hidden])").id`).(string)
	b.call("Input.insertText", fields{"text": " nosuchword"})
	b.want(shownFiles, "")

	t.Log("a link to one change, followed while the filter hides it and from outside")
	inView := `{ const r = document.querySelector("#` + change + `[open] .diff").getBoundingClientRect(); r.top > 0 && r.top < innerHeight }`
	b.eval(`new Promise(done => { addEventListener("hashchange", () => done()); location.hash = "` + change + `" })`)
	b.want(inView, true)
	b.open(web01, change)
	b.want(inView, true)

	t.Log("themes and print")
	b.call("Emulation.setEmulatedMedia", fields{"features": []fields{{"name": "prefers-color-scheme", "value": "dark"}}})
	b.want(background+` != "`+white+`"`, true)
	b.want(`document.getElementById("theme").click();`+background, white)
	b.want(`document.getElementById("theme").click();`+background+` != "`+white+`"`, true)
	b.call("Emulation.setEmulatedMedia", fields{"media": "print"})
	b.want(background, white)
	b.want(`[...document.querySelectorAll(".diff")].every(e => e.checkVisibility())`, true)
	b.call("Emulation.setEmulatedMedia", fields{"media": "screen"})
	b.call("Emulation.setDeviceMetricsOverride", fields{"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": false})
	b.want(fits, true)
	b.wantQuiet()

	t.Log("hostile data")
	b.open(writeReport(t, hostileLog(t)), "")
	b.want(`document.querySelector("h1").textContent`, hostileText+`\x1b\u202e`)
	for _, part := range []string{"#files .diff", "#failures pre", "#drift td code", "#noisy td code"} {
		b.want(`document.querySelector("`+part+`").textContent.includes("<script>window.hit")`, true)
	}
	b.want(`[window.hit, document.images.length, document.scripts.length, /[\x1b\u202e]/.test(document.body.textContent)].join()`, ",0,1,false")
	b.want(fits, true)
	b.wantQuiet()

	t.Log("the content policy, should markup ever get through")
	b.want(`new Promise(done => { addEventListener("securitypolicyviolation", e => done(e.effectiveDirective));
		document.body.insertAdjacentHTML("beforeend", "<img src=x.png>") })`, "img-src")
}
