package main

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"runlog/internal/cli"
)

// afterInstall is the packages' only script, and it only speaks. So installing cannot
// touch Chef's config, and removing cannot touch the archive or the log.
//
//go:embed after-install.sh
var afterInstall []byte

const description = `Which files did Chef change, and why
runlog keeps every run of Chef on a node that has no Chef server, and
explains each change. It needs no network. Run "runlog setup" to start.`

const docDir = "/usr/share/doc/runlog"

// nfpmConfig is the part of nfpm's configuration that runlog uses.
type nfpmConfig struct {
	Name        string            `json:"name"`
	Arch        string            `json:"arch"`
	Version     string            `json:"version"`
	Section     string            `json:"section"`
	Maintainer  string            `json:"maintainer"`
	Description string            `json:"description"`
	Recommends  []string          `json:"recommends"`
	RPM         map[string]string `json:"rpm"`
	Scripts     map[string]string `json:"scripts"`
	Contents    []nfpmContent     `json:"contents"`
}

type nfpmContent struct {
	Source      string `json:"src,omitempty"`
	Destination string `json:"dst"`
	Type        string `json:"type,omitempty"`
	Info        struct {
		Mode uint32 `json:"mode"`
	} `json:"file_info"`
}

// installedAs returns where a package format puts a file.
func installedAs(f file, format string) string {
	if f.doc {
		return docDir + "/" + f.name
	}
	places := map[string]string{
		"runlog":                 "/usr/bin/runlog",
		"runlog.1":               "/usr/share/man/man1/runlog.1.gz",
		"completion/runlog.bash": "/usr/share/bash-completion/completions/runlog",
		"completion/runlog.fish": "/usr/share/fish/vendor_completions.d/runlog.fish",
		"completion/runlog.zsh":  "/usr/share/zsh/site-functions/_runlog",
		"THIRD-PARTY-LICENSES":   "/usr/share/licenses/runlog/THIRD-PARTY-LICENSES",
	}
	if format == "deb" {
		places["completion/runlog.zsh"] = "/usr/share/zsh/vendor-completions/_runlog"
		places["THIRD-PARTY-LICENSES"] = docDir + "/copyright"
	}
	return places[f.name]
}

func (r release) packages(t target, files []file) error {
	out, err := filepath.Abs(outDir)
	if err != nil {
		return err
	}
	for _, format := range []string{"deb", "rpm"} {
		config, err := r.stage(t, format, files)
		if err != nil {
			return err
		}
		if _, err := output([]string{fmt.Sprint("SOURCE_DATE_EPOCH=", r.date.Unix())},
			"go", "-C", "tools", "tool", "nfpm", "package", "--config", config, "--packager", format, "--target", out); err != nil {
			return err
		}
	}
	return nil
}

// stage writes the files where nfpm can read them, and returns its configuration's path.
func (r release) stage(t target, format string, files []file) (string, error) {
	config := nfpmConfig{Name: "runlog", Arch: t.arch, Version: cli.Release, Section: "admin", Maintainer: "runlog maintainers",
		Description: description, Recommends: []string{"cron | cron-daemon | systemd", "logrotate"}, RPM: map[string]string{"buildhost": "localhost"}}
	script := nfpmContent{Source: filepath.Join(r.work, "after-install.sh")}
	if err := script.write(afterInstall, r.date); err != nil {
		return "", err
	}
	config.Scripts = map[string]string{"postinstall": script.Source}
	if format == "rpm" {
		config.Recommends = []string{"crontabs", "logrotate"}
		// An rpm removes only the folders that it lists.
		for _, dir := range []string{docDir, docDir + "/docs", "/usr/share/licenses/runlog"} {
			content := nfpmContent{Destination: dir, Type: "dir"}
			content.Info.Mode = 0o755
			config.Contents = append(config.Contents, content)
		}
	}
	for i, f := range files {
		content := nfpmContent{Source: filepath.Join(r.work, fmt.Sprint("file", i)), Destination: installedAs(f, format)}
		content.Info.Mode = uint32(f.mode())
		if err := content.write(f.data, r.date); err != nil {
			return "", err
		}
		config.Contents = append(config.Contents, content)
	}
	text, err := json.Marshal(config) // which is YAML too
	if err != nil {
		return "", err
	}
	path := filepath.Join(r.work, "nfpm.yaml")
	return path, os.WriteFile(path, text, 0o600)
}

func (c nfpmContent) write(data []byte, date time.Time) (err error) {
	if filepath.Ext(c.Destination) == ".gz" {
		if data, err = gzipped(data); err != nil {
			return err
		}
	}
	if err := os.WriteFile(c.Source, data, 0o600); err != nil {
		return err
	}
	return os.Chtimes(c.Source, date, date)
}
