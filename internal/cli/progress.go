package cli

import (
	"fmt"
	"io"
	"sync"
	"time"
)

// progress keeps one line on a terminal up to date, once work has taken a second.
type progress struct {
	mu    sync.Mutex
	w     io.Writer // nil when there is no terminal
	label string
	next  time.Time
	shown int // the length of the line on the screen
}

func (c *call) progress(label string) *progress {
	p := &progress{label: label, next: time.Now().Add(time.Second)}
	if isTerminal(c.stderr) {
		p.w = c.stderr
	}
	return p
}

// update takes bytes. A total of 0 or less is unknown.
func (p *progress) update(done, total int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.w == nil || time.Now().Before(p.next) {
		return
	}
	p.next = time.Now().Add(100 * time.Millisecond)
	line := fmt.Sprintf("%s %d MB", p.label, done/1e6)
	if total > 0 && done <= total {
		line = fmt.Sprintf("%s %d of %d MB (%d%%)", p.label, done/1e6, total/1e6, 100*done/total)
	}
	fmt.Fprintf(p.w, "\r%-*s", p.shown, line)
	p.shown = max(p.shown, len(line))
}

// aside takes the line off the screen while write runs.
func (p *progress) aside(write func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.shown > 0 {
		fmt.Fprintf(p.w, "\r%*s\r", p.shown, "")
		p.shown = 0
	}
	write()
}

func (p *progress) clear() { p.aside(func() {}) }
