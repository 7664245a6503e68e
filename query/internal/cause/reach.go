package cause

import (
	"slices"
	"strings"

	"runlog/query/internal/past"
	"runlog/query/internal/pick"
	"runlog/store"
)

// reach is how a cookbook's file can have changed the resource.
type reach struct {
	link     link
	odds     float64
	evidence string
	guessed  bool
}

func folderOf(file string) string {
	_, path, _ := strings.Cut(file, "/")
	folder, _, _ := strings.Cut(path, "/")
	return folder
}

func (c *comparison) reachOf(file string) reach {
	inner := float64(oddsRelease)
	if c.handedIn() {
		inner = oddsBypassed
	}
	renders := slices.ContainsFunc(c.parties[0].steps(), func(step *store.Step) bool { return slices.Contains(step.Sources, file) })
	if renders && past.Rewrote(c.Action()) {
		if len(c.declared.Lines) > 0 && !c.fresh {
			inner = min(inner, oddsRelease/2)
		}
		return reach{link: direct, odds: inner, evidence: "the resource is made from that file"}
	}
	for _, p := range pick.All(c.parties, func(party) bool { return !c.sealed }) {
		s := p.any()
		switch outermost := !s.Holder().Found(); {
		case past.FileOf(s.SourceLine()) != file && !defines(file, s.Action().Type):
		case past.FileOf(s.SourceLine()) != file || !outermost || folderOf(file) != "recipes":
			return reach{direct, inner, "the resource is declared through that file", p.guessed}
		case p.filler:
			return reach{direct, oddsRelease, s.Resource() + ", which fills it, is declared in that file", p.guessed}
		case len(c.parties) > 1 && !c.handedIn() && c.reportsProperties():
			return reach{around, oddsRelease / 2, "the resource is declared in that file", false}
		default:
			return reach{direct, oddsRelease, "the resource is declared in that file", false}
		}
	}
	if !c.sealed && !c.detailed(past.HookTouches) && c.accumulates() && folderOf(file) == "resources" && c.providedBy(strings.ReplaceAll(cookbookOf(file), "-", "_")) {
		return reach{direct, inner, "the resources that fill it are defined in that file", true}
	}
	involved := slices.ContainsFunc(c.parties, func(p party) bool { return cookbookOf(p.any().SourceLine()) == cookbookOf(file) })
	switch folder := folderOf(file); {
	case folder == "libraries" && involved:
		return reach{link: loose, odds: oddsRelease / 2}
	case folder == "libraries", folder == "attributes" && c.readsOpaque():
		return reach{link: loose, odds: oddsAfar}
	case c.sealed:
	case folder == "recipes" && c.newlyLoaded() && c.recipe.File() != file:
		return reach{link: loose, odds: oddsEditor, evidence: "it may now include the resource's recipe"}
	case folder == "recipes" && !c.fresh && len(c.parties) == 1 && (len(c.declared.Lines) > 0 || !past.Rewrote(c.Action())):
		return reach{link: loose, odds: oddsEditor}
	case folder == "recipes", folder == "definitions", involved && (folder == "resources" || folder == "providers"):
		return reach{link: loose, odds: oddsAfar}
	}
	return reach{}
}

// defines reports whether a file is where a type of custom resource gets its name from.
func defines(file, kind string) bool {
	folder, cookbook := folderOf(file), strings.ReplaceAll(cookbookOf(file), "-", "_")
	name := strings.TrimSuffix(file[strings.LastIndexByte(file, '/')+1:], ".rb")
	return (folder == "resources" || folder == "providers") && (kind == name || kind == cookbook+"_"+name || kind == cookbook && name == "default")
}
