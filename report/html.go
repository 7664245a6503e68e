package report

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"strings"
	"sync"
	"time"

	"runlog/query"
)

var (
	//go:embed html/page.html
	htmlSource string
	//go:embed html/page.css
	htmlStyle string
	//go:embed html/page.js
	htmlScript string
)

// maxHTML is a size that a ticket system takes and a browser opens at once.
const maxHTML = 4_900_000

// HTML writes an overview as one page that loads nothing, whatever the Printer's
// format. The page says when it was made, and by which release.
func (p *Printer) HTML(overview query.Overview, made time.Time, release string) error {
	return renderDocument(p, overview, func(o query.Overview) ([]byte, error) {
		// Long texts give way first, and then the oldest items of each list.
		room := htmlRoom{text: 256 << 10, share: 1}
		for {
			page := newHTMLPage(o, room)
			page.Made, page.Release, page.Revealed = local(&made, toMinuteZone), release, p.options.Reveal
			out, err := page.encode()
			if err != nil || len(out) <= maxHTML || room.share < 1e-4 {
				return out, err
			}
			room = room.tighter(float64(maxHTML)/float64(len(out)), page.longestDiff)
		}
	})
}

// htmlRoom is how much a page may show: the bytes of one text, and the share of each list.
type htmlRoom struct {
	text  int
	share float64
}

// tighter is the room to try after a page of which only a part fitted.
func (r htmlRoom) tighter(part float64, longestDiff int) htmlRoom {
	const leastText = 1 << 10
	if r.text > leastText {
		return htmlRoom{max(int(float64(min(r.text, longestDiff))*part/2), leastText), r.share}
	}
	return htmlRoom{r.text, r.share * part * 0.9}
}

func (r htmlRoom) clip(text string) string {
	if len(text) <= r.text {
		return text
	}
	return strings.ToValidUTF8(text[:r.text], "") + ellipsis
}

func fitList[T any](r htmlRoom, list query.List[T]) query.List[T] {
	if n := int(float64(len(list.Items))*r.share) + 1; n < len(list.Items) {
		return query.List[T]{Items: list.Items[:n], More: true}
	}
	return list
}

var htmlTemplate = sync.OnceValue(func() *template.Template {
	// The source is indented for its readers. On a year's page that would add a fifth.
	var source strings.Builder
	for line := range strings.Lines(htmlSource) {
		source.WriteString(strings.TrimSpace(line))
	}
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"style":  func() template.CSS { return template.CSS(htmlStyle) },
		"script": func() template.JS { return template.JS(htmlScript) },
		"policy": contentPolicy,
		"count":  tally,
		"number": grouped,
	}).Parse(source.String()))
})

// contentPolicy lets the page use its own style and script, and nothing else.
func contentPolicy() template.HTMLAttr {
	digest := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return base64.StdEncoding.EncodeToString(sum[:])
	}
	return template.HTMLAttr(fmt.Sprintf(`content="default-src 'none'; style-src 'sha256-%s'; script-src 'sha256-%s'; base-uri 'none'; form-action 'none'"`,
		digest(htmlStyle), digest(htmlScript)))
}

func (p *htmlPage) encode() ([]byte, error) {
	var b bytes.Buffer
	if err := htmlTemplate().Execute(&b, p); err != nil {
		return nil, fmt.Errorf("cannot write the report: %w", err)
	}
	// A plus is escaped only for pages that name no charset, and a diff is full of them.
	page := strings.ReplaceAll(b.String(), "&#43;", "+")
	// The template keeps data from being markup. This keeps it from hiding or reordering text.
	return []byte(visibleExcept(page, "\n\t") + "\n"), nil
}

// grouped writes 17520 as 17,520.
func grouped(n int) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

// tally is count with grouped digits.
func tally(n int, noun string) string {
	_, noun, _ = strings.Cut(count(n, noun), " ")
	return grouped(n) + " " + noun
}
