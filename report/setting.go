package report

import (
	"fmt"
	"strings"
	"time"

	"runlog/query"
)

// Setting writes an attribute's last change, its value at each level, and its readers.
func (p *Printer) Setting(s query.Setting) error {
	return render(p, s, settingText, func(s query.Setting) [][]string { return settingRecords([]query.Setting{s}) })
}

// Settings writes the changes of one attribute.
func (p *Printer) Settings(all query.List[query.Setting]) error {
	return renderList(p, all, settingsTable, settingRecords)
}

func settingText(p *page, s query.Setting) {
	rest := "has not changed in any run on record"
	if s.RunID != nil {
		rest = fmt.Sprintf("changed %s, in run %s", local(s.Time, toMinuteZone), shortID(*s.RunID))
	}
	p.title("attribute["+s.Attribute+"]", rest)
	p.gap()
	if s.RunID == nil {
		p.field("value", setting(s.After))
	} else {
		p.field("value", apart(s.After, s.Before))
		p.field("was", apart(s.Before, s.After))
	}
	derived := len(orZero(s.Cause).Through) > 0
	if s.Origin != nil && derived {
		p.field("made at", *s.Origin+around(", at level ", orZero(s.Level), ""))
	} else if s.Origin != nil {
		p.field(setIn(orZero(s.Cause).Unset), *s.Origin+around(", at level ", orZero(s.Level), ""))
	} else {
		p.field("level", orZero(s.Level))
	}
	var causes []query.Cause
	if c := s.Cause; c != nil {
		if causes = []query.Cause{*c}; derived {
			p.causes(causes)
		} else {
			p.field("commits", c.GitLog)
		}
	}
	p.field("read by", firstFew(s.ReadBy))
	p.field("read in", firstFew(s.ReadIn))
	placed := !same(append(s.Levels, query.Level{}), func(l query.Level) string { return orZero(l.Origin) })
	section(p, s.Levels, []column{{title: "LEVEL"}, {title: "SET IN", fit: name, hidden: !placed}, {title: "VALUE", fit: prose}},
		func(l query.Level) []cell {
			return []cell{{text: l.Level}, {text: orZero(l.Origin)}, {text: setting(l.Value)}}
		})
	p.diffs(causes, "")
}

// firstFew lists the first of many names, one a line.
func firstFew(names []string) string {
	const most = 10
	if len(names) <= most+1 {
		return strings.Join(names, "\n")
	}
	return fmt.Sprintf("%s\nand %d more; --json has them all", strings.Join(names[:most], "\n"), len(names)-most)
}

func settingsTable(p *page, all []query.Setting) {
	if len(all) == 0 {
		p.paragraph("No changes.", normal)
		return
	}
	p.paragraph("attribute["+all[0].Attribute+"]", bold)
	p.gap()
	id, placed := shortIDs(all, func(s query.Setting) string { return orZero(s.RunID) }), false
	rows := make([]row, len(all))
	for i, s := range all {
		origin := orZero(s.Origin)
		if c := orZero(s.Cause); len(c.Through) > 0 {
			origin += ", from " + briefWithOrigin(c)
		}
		placed = placed || origin != ""
		rows[i].cells = []cell{{text: local(s.Time, toMinute)}, {text: id(s)}, {apart(s.Before, s.After), red}, {apart(s.After, s.Before), green},
			{text: orZero(s.Level)}, {text: origin}}
	}
	p.table([]column{{title: zoned("CHANGED", all, func(s query.Setting) *time.Time { return s.Time })}, {title: "RUN"}, {title: "BEFORE", fit: prose}, {title: "AFTER", fit: prose}, {title: "LEVEL", fit: optional},
		{title: "SET IN", fit: prose, hidden: !placed}}, rows)
}

func settingRecords(all []query.Setting) [][]string {
	records := [][]string{{"attribute", "node", "run_id", "time", "before", "after", "level", "origin", "read_by"}}
	for _, s := range all {
		records = append(records, []string{s.Attribute, s.Node, orZero(s.RunID), stamp(s.Time), value(s.Before), value(s.After),
			orZero(s.Level), orZero(s.Origin), strings.Join(s.ReadBy, "; ")})
	}
	return records
}
