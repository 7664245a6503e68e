package main

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"runlog/internal/cli"
)

func TestLicencesCoverWhatIsLinked(t *testing.T) {
	text, err := gatherLicences(targets[0])
	if err != nil {
		t.Fatal(err)
	}
	for part, want := range map[string]bool{
		"\nGo go1.": true, "\ngo.etcd.io/bbolt v": true, "Permission is hereby granted": true,
		": zstd/internal/xxhash/LICENSE.txt\n": true,  // a licence below a module's root
		"pgregory.net/rapid":                   false, // only the tests use it
	} {
		if strings.Contains(string(text), part) != want {
			t.Errorf("%q is there: %v, want %v", part, !want, want)
		}
	}
}

func TestManualHasEveryCommand(t *testing.T) {
	if _, err := exec.LookPath("groff"); err != nil {
		t.Skip("groff is not installed")
	}
	var help, page, warnings strings.Builder
	groff := exec.Command("groff", "-man", "-ww", "-Tascii", "-P-cbou")
	groff.Stdin, groff.Stdout, groff.Stderr = strings.NewReader(cli.Manual(time.Now())), &page, &warnings
	if err := groff.Run(); err != nil || warnings.Len() > 0 {
		t.Fatalf("groff: %v\n%s", err, &warnings)
	}
	cli.Run([]string{"--help"}, nil, &help, &help)
	_, list, _ := strings.Cut(help.String(), "Everyday questions:")
	list, _, _ = strings.Cut(list, "\nFlags")
	commands := regexp.MustCompile(`(?m)^  [a-z]+`).FindAllString(list, -1)
	if len(commands) == 0 {
		t.Fatalf("the help lists no command:\n%s", &help)
	}
	wanted := []string{"--max-age AGE", "runlog why 'service[nginx]' --run last~2"}
	for _, name := range commands {
		wanted = append(wanted, "\n   runlog "+strings.TrimSpace(name))
	}
	for _, part := range wanted {
		if !strings.Contains(page.String(), part) {
			t.Errorf("the man page lacks %q", part)
		}
	}
}

func TestOnlyAnUpgradeAsksForSetupAgain(t *testing.T) {
	for args, asks := range map[string]bool{"configure 0.1.0": true, "2": true, "configure": false, "1": false, "abort-upgrade 0.3.0": false} {
		out, err := exec.Command("sh", append([]string{"-c", string(afterInstall), "sh"}, strings.Fields(args)...)...).CombinedOutput()
		if err != nil || strings.Contains(string(out), "run 'runlog setup' again") != asks {
			t.Errorf("%s: %v, %q", args, err, out)
		}
	}
}
