package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// manual returns the text of the README and of each page, by its path from the
// project's root, which it makes the current folder.
func manual(t *testing.T) map[string]string {
	t.Chdir(filepath.Join("..", ".."))
	paths, _ := filepath.Glob(filepath.Join("docs", "*.md"))
	pages := map[string]string{}
	for _, path := range append(paths, "README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = string(text)
	}
	return pages
}

// TestExamplesInTheManual runs the commands of each page's console blocks, in
// order, and compares what they print.
func TestExamplesInTheManual(t *testing.T) {
	t.Setenv("COLUMNS", "80")
	for path, page := range manual(t) {
		t.Setenv("RUNLOG_DB", filepath.Join(t.TempDir(), "runlog.db"))
		blocks := regexp.MustCompile("(?s)```console(\n.*?\n)```").FindAllStringSubmatch(page, -1)
		if path == "README.md" && len(blocks) == 0 {
			t.Error("the README has no examples")
		}
		for _, block := range blocks {
			for _, example := range strings.Split(block[1], "\n$ ")[1:] {
				line, want, _ := strings.Cut(example, "\n")
				args := strings.Fields(strings.ReplaceAll(strings.Replace(line, "go run .", "runlog", 1), "'", ""))
				stdout, stderr, code := runlog(t, args[1:]...)
				if code != 0 || strings.TrimSpace(stdout+stderr) != strings.TrimSpace(want) {
					t.Errorf("%s: %s: exit %d\n%s%s", path, line, code, stdout, stderr)
				}
			}
		}
	}
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	pages := manual(t)
	anchors := strings.NewReplacer("\n## ", "\n#", "\n### ", "\n#", " ", "-", "'", "", ",", "")
	for path, page := range pages {
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(#[^)]+)?\)`).FindAllStringSubmatch(page, -1) {
			target, anchor := filepath.Join(filepath.Dir(path), link[1]), link[2]
			if link[1] == "" {
				target = path
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", path, err)
			} else if anchor != "" && !strings.Contains(anchors.Replace(strings.ToLower(pages[target])), "\n"+anchor+"\n") {
				t.Errorf("%s: %s has no heading %s", path, target, anchor)
			}
		}
	}
}
