package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestREADME runs the commands of the README's console blocks, in order, and
// compares what they print.
func TestREADME(t *testing.T) {
	t.Chdir(filepath.Join("..", ".."))
	t.Setenv("RUNLOG_DB", filepath.Join(t.TempDir(), "runlog.db"))
	t.Setenv("COLUMNS", "80")
	readme, err := os.ReadFile("README.md")
	if err != nil {
		t.Fatal(err)
	}
	ran := 0
	for _, block := range regexp.MustCompile("(?s)```console(\n.*?\n)```").FindAllStringSubmatch(string(readme), -1) {
		for _, example := range strings.Split(block[1], "\n$ ")[1:] {
			line, want, _ := strings.Cut(example, "\n")
			args := strings.Fields(strings.ReplaceAll(strings.Replace(line, "go run .", "runlog", 1), "'", ""))
			stdout, stderr, code := runlog(t, args[1:]...)
			if code != 0 || strings.TrimSpace(stdout+stderr) != strings.TrimSpace(want) {
				t.Errorf("%s: exit %d\n%s%s", line, code, stdout, stderr)
			}
			ran++
		}
	}
	if ran == 0 {
		t.Error("the README has no examples")
	}
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	root := filepath.Join("..", "..")
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	for _, page := range append(pages, filepath.Join(root, "README.md")) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)[)#]`).FindAllStringSubmatch(string(text), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}
