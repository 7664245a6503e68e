package cli

import (
	"context"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"runlog/ingest"
	"runlog/query"
	"runlog/report"
	"runlog/store"
)

// offer is one way to complete a word. With no word, about is "files" or "folders".
type offer struct{ word, about string }

// draft is what the words before the cursor say.
type draft struct {
	command *command
	flags   []cli.Flag
	values  map[string][]string
	args    int
	// open is the flag whose value comes next.
	open       cli.Flag
	flagsEnded bool
}

// offersFor completes the last of a command line's words. What a command takes
// is read from its help, so a new command needs nothing here.
func offersFor(words []string) []offer {
	if len(words) < 2 {
		return nil
	}
	d, typed := readDraft(words[1:len(words)-1]), words[len(words)-1]
	var offers []offer
	switch name, value, joined := strings.Cut(typed, "="); {
	case d.open != nil:
		offers = d.flagValues(d.open, typed)
	case d.isFlag(typed) && joined:
		for _, o := range d.flagValues(d.flag(name), value) {
			if o.word != "" {
				o.word = name + "=" + o.word
			}
			offers = append(offers, o)
		}
	case d.isFlag(typed):
		for _, f := range d.flags {
			offers = append(offers, offer{dashed(f.Names()[0]), strings.ReplaceAll(flagUsage(f), "`", "")})
		}
		offers = append(offers, offer{"--help", "show help"})
	case d.command == nil:
		for _, c := range commands {
			offers = append(offers, offer{c.name, c.summary})
		}
	case d.command.args != "" && (d.command.maxArgs < 0 || d.args < d.command.maxArgs):
		kinds := strings.FieldsFunc(d.command.args, func(r rune) bool { return r < 'A' || r > 'Z' })
		if len(kinds) > 0 {
			offers = d.valuesOf(kinds[min(d.args, len(kinds)-1)], "", typed)
		}
	}
	return slices.DeleteFunc(offers, func(o offer) bool { return o.word != "" && !strings.HasPrefix(o.word, typed) })
}

func readDraft(words []string) *draft {
	d := &draft{flags: globalFlags(true), values: map[string][]string{}}
	for _, word := range words {
		name, value, joined := strings.Cut(word, "=")
		switch {
		case d.open != nil:
			d.set(d.open, word)
		case d.isFlag(word) && word == "--":
			d.flagsEnded = true
		case d.isFlag(word):
			if f := d.flag(name); flagPlaceholder(f) != "" && joined {
				d.set(f, value)
			} else if flagPlaceholder(f) != "" {
				d.open = f
			}
		case d.command != nil:
			d.args++
		default:
			if d.command = findCommand(word); d.command != nil {
				d.flags = d.command.allFlags()
			}
		}
	}
	return d
}

func (d *draft) isFlag(word string) bool { return !d.flagsEnded && strings.HasPrefix(word, "-") }

func (d *draft) flag(word string) cli.Flag {
	for _, f := range d.flags {
		if slices.Contains(f.Names(), strings.TrimLeft(word, "-")) {
			return f
		}
	}
	return nil
}

func (d *draft) set(f cli.Flag, value string) {
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(value, "~/") {
		value = home + value[1:]
	}
	d.values[f.Names()[0]], d.open = append(d.values[f.Names()[0]], value), nil
}

func (d *draft) value(flag string) string {
	if all := d.values[flag]; len(all) > 0 {
		return all[len(all)-1]
	}
	return ""
}

func flagUsage(f cli.Flag) string {
	if doc, ok := f.(cli.DocGenerationFlag); ok {
		return doc.GetUsage()
	}
	return ""
}

// flagPlaceholder returns the name of a flag's value, or "" if it takes none.
func flagPlaceholder(f cli.Flag) string {
	if doc, ok := f.(cli.DocGenerationFlag); !ok || !doc.TakesValue() {
		return ""
	}
	if parts := strings.Split(flagUsage(f), "`"); len(parts) > 2 {
		return parts[1]
	}
	return "VALUE"
}

func (d *draft) flagValues(f cli.Flag, typed string) []offer {
	return d.valuesOf(flagPlaceholder(f), flagUsage(f), typed)
}

// maxRunOffers is about a screen.
const maxRunOffers = 20

// valuesOf offers the values of a placeholder, such as RUN.
func (d *draft) valuesOf(kind, usage, typed string) (offers []offer) {
	switch kind {
	case "":
		return nil
	case "PATH", "FILE":
		return []offer{{about: "files"}}
	case "DIR":
		return []offer{{about: "folders"}}
	case "RUN":
		return append(d.fromArchive(func(q *query.Query) (offers []offer) {
			runs, _ := q.RunsStarting(typed, maxRunOffers)
			for _, r := range runs.Items {
				offers = append(offers, offer{r.ID, r.Start.Local().Format("2006-01-02 15:04 ") + r.Status})
			}
			return offers
		}), offer{"last", "the newest run"})
	case "RESOURCE":
		return d.fromArchive(func(q *query.Query) (offers []offer) {
			names, _ := q.ResourceNames()
			for _, name := range names {
				if strings.HasPrefix(name, typed) {
					offers = append(offers, offer{word: name})
				}
			}
			return offers
		})
	case "NODE":
		return d.fromArchive(func(q *query.Query) (offers []offer) {
			nodes, _ := q.Nodes()
			for _, n := range nodes {
				offers = append(offers, offer{word: n.Name})
			}
			return offers
		})
	}
	if d.command != nil {
		usage += "\n" + d.command.details
	}
	// The help lists the choices as "`TOOL`: a, b or c" or "STATUS is a, b or c".
	choices := regexp.MustCompile(regexp.QuoteMeta(kind) + "(?:`:| is) ((?:[a-z-]+,\\s)*[a-z-]+)\\sor\\s([a-z-]+)")
	if m := choices.FindStringSubmatch(usage); m != nil {
		for word := range strings.SplitSeq(m[1]+","+m[2], ",") {
			offers = append(offers, offer{word: strings.TrimSpace(word)})
		}
	}
	return offers
}

// completionPatience is how long a Tab waits for a locked archive or a long --from.
const completionPatience = time.Second

// fromArchive gives no offers when anything goes wrong. It leaves out a name that
// would be masked or escaped: as it is, it must not be shown, and changed it names nothing.
func (d *draft) fromArchive(ask func(*query.Query) []offer) []offer {
	done := make(chan []offer, 1)
	go func() {
		var offers []offer
		var masking report.Options
		err := d.source().View(func(r *store.Reader) error {
			offers = ask(query.New(r, query.Scope{Node: d.value("node"), Tool: d.value("tool")}))
			return setMasking(&masking, r)
		})
		p := report.New(io.Discard, masking)
		done <- slices.DeleteFunc(offers, func(o offer) bool { return err != nil || o.word == "" || p.SafeName(o.word) != o.word })
	}()
	select {
	case offers := <-done:
		return offers
	case <-time.After(completionPatience):
		return nil
	}
}

func (d *draft) source() *store.Archive {
	if paths := d.values["from"]; len(paths) > 0 {
		a := store.Memory()
		_, _ = ingest.Run(context.Background(), a, paths, ingest.Options{Stdin: strings.NewReader(""), Warn: func(string) {}})
		return a
	}
	path := d.value("db")
	if path == "" {
		path, _ = defaultArchive(systemArchive, os.Geteuid() == 0)
	}
	return store.Open(path)
}
