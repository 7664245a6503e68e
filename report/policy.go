package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"runlog/query"
)

// Policy writes a policy, and where each of its parts came from.
func (p *Printer) Policy(policy query.Policy) error {
	return render(p, policy, policyText, policyRecords)
}

func policyText(p *page, policy query.Policy) {
	p.paragraph(join(", ", "policy "+policy.Name, around("revision ", revision(orZero(policy.Revision)), ""), around("group ", orZero(policy.Group), "")), bold)
	p.gap()
	p.field("run", join(" on ", shortID(orZero(policy.RunID)), orZero(policy.Node)))
	label := "includes"
	eachInclude(policy.Name, policy.Includes, 0, func(in query.PolicyInclude, _ string, depth int) {
		f := field{label: label, text: join(" ", in.Name, revision(in.Revision)), indent: 2 * min(depth, 8), asideStyle: yellow}
		if in.Status != "found" {
			f.aside = "(" + strings.ReplaceAll(in.Status, "other-revision", "only another revision is at hand") + ")"
		}
		p.write(f)
		label = ""
	})
	for _, c := range policy.Conflicts {
		p.write(field{label: "conflict", text: c.Summary, style: red})
		for _, claim := range c.Claims {
			p.write(field{text: visible(claimed(c, claim)), indent: 2})
		}
	}
	p.context(policy.Context)

	from := column{title: "FROM POLICY", fit: prose}
	section(p, policy.Cookbooks, []column{{title: "COOKBOOK", fit: name}, {title: "VERSION"}, {title: "IDENTIFIER", fit: optional}, {title: "COMMIT", fit: optional}, from},
		func(c query.PolicyCookbook) []cell {
			return []cell{{text: c.Cookbook}, {text: c.Version}, {text: revision(c.Identifier)}, {text: revision(c.Commit)}, origin(c.Origin)}
		})
	section(p, policy.RunList, []column{{title: "RUN LIST", fit: name}, {title: "NAMED", fit: name}, from},
		func(r query.PolicyRecipe) []cell { return []cell{{text: r.Item}, {text: r.List}, origin(r.Origin)} })
	overrides := slices.ContainsFunc(policy.Attributes, func(a query.PolicyAttribute) bool { return a.Level != "default" })
	section(p, policy.Attributes, []column{{title: "ATTRIBUTE", fit: name}, {title: "LEVEL", hidden: !overrides}, {title: "VALUE", fit: prose}, from},
		func(a query.PolicyAttribute) []cell {
			return []cell{{text: a.Attribute}, {text: a.Level}, {text: setting(a.Value)}, origin(a.Origin)}
		})
}

// section writes a table with a row for each item, unless there are none.
func section[T any](p *page, items []T, columns []column, cells func(T) []cell) {
	if len(items) == 0 {
		return
	}
	rows := make([]row, len(items))
	for i, item := range items {
		rows[i].cells = cells(item)
	}
	p.gap()
	p.table(columns, rows)
}

// context writes sentences under one label.
func (p *page) context(sentences []string) {
	label := "context"
	for _, sentence := range sentences {
		p.field(label, sentence)
		label = ""
	}
}

// setting is value with room to wrap an array.
func setting(raw []byte) string { return strings.ReplaceAll(value(raw), `","`, `", "`) }

// revision is enough of a digest to tell it from another.
func revision(digest string) string { return fmt.Sprintf("%.10s", digest) }

func eachInclude(parent string, includes []query.PolicyInclude, depth int, visit func(in query.PolicyInclude, parent string, depth int)) {
	for _, in := range includes {
		visit(in, parent, depth)
		eachInclude(in.Name, in.Includes, depth+1, visit)
	}
}

func origin(o query.Origin) cell {
	if o.Policy == nil {
		return cell{cmp.Or(strings.Join(o.Candidates, " or "), "unknown"), yellow}
	}
	return cell{text: strings.Join(append([]string{*o.Policy}, o.Also...), ", ")}
}

func claimed(c query.PolicyConflict, claim query.PolicyClaim) string {
	if claim.Attribute != c.Attribute {
		return fmt.Sprintf("%s: %s is %s", claim.Policy, claim.Attribute, setting(claim.Value))
	}
	return claim.Policy + ": " + setting(claim.Value)
}

func policyRecords(policy query.Policy) [][]string {
	records := [][]string{{"kind", "name", "value", "policy", "detail"}, {"policy", policy.Name, orZero(policy.Revision), "", policy.Status}}
	add := func(record ...string) { records = append(records, record) }
	if policy.Group != nil {
		add("group", *policy.Group, "", "", "")
	}
	eachInclude(policy.Name, policy.Includes, 0, func(in query.PolicyInclude, parent string, _ int) {
		add("include", in.Name, in.Revision, parent, in.Status)
	})
	for _, c := range policy.Cookbooks {
		add("cookbook", c.Cookbook, c.Version, orZero(c.Policy), c.Identifier)
	}
	for _, r := range policy.RunList {
		add("run-list", r.Item, "", orZero(r.Policy), r.List)
	}
	for _, a := range policy.Attributes {
		add("attribute", a.Attribute, value(a.Value), orZero(a.Policy), a.Level)
	}
	for _, c := range policy.Conflicts {
		for _, claim := range c.Claims {
			add("conflict", cmp.Or(claim.Attribute, c.Cookbook), value(claim.Value), claim.Policy, c.Summary)
		}
		if len(c.Claims) == 0 {
			add("conflict", "", "", "", c.Summary)
		}
	}
	return records
}
