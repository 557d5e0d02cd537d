package planner

import (
	"slices"
	"strconv"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// groupedKeys gives the instances that agree on a group's fields one key, and marks the first of them.
func (p *planner) groupedKeys(o *lineage.Origin, old, new []string) string {
	peers := slices.DeleteFunc(slices.Clone(p.origins[o.To]), func(other *lineage.Origin) bool { return other.Group != o.Group })
	if p.groups[o.Group] == nil {
		var parts []string
		for i, peer := range peers {
			parts = append(parts, p.eachInstance(peer, func(in instance) []string {
				return []string{in.signature(peers) + ` AS "value"`, strconv.Itoa(i+1) + ` AS "source"`}
			}))
		}
		key := p.inventedKey(o.To).typed()
		if p.numberedKey(o.To) {
			key = `(row_number() OVER (ORDER BY "value" COLLATE "C"))::` + p.keyTypes(p.new, o.To)[0].String()
		}
		query := `SELECT "value", min("source") AS "source", ` + key + ` AS "new_key"` + "\nFROM " + nested(unionAll(parts)) + " AS found\n" + `GROUP BY "value"`
		p.groups[o.Group] = p.temporary(o.Members[0].New.Table+"_values", query, nil, "Each distinct "+string(o.Members[0].New.Name)+".")
	}
	own := p.eachInstance(o, func(in instance) []string {
		return slices.Concat(named(sqlOf(in.key), old), named(mapped(in.storedKey(in.wantedKey()), term.typed), new), []string{in.signature(peers) + ` AS "value"`})
	})
	key := sqltext.Qualified("own", new)
	if len(p.values(o, o.To.Key()[0])) == 0 {
		key[0] = `known."new_key"`
	}
	order := commas(sqltext.Qualified("own", old))
	return "SELECT " + order + ", " + commas(key) + ",\n  known.\"source\" = " + strconv.Itoa(1+slices.Index(peers, o)) +
		` AND row_number() OVER (PARTITION BY own."value" ORDER BY ` + order + `) = 1 AS "first"` +
		"\nFROM " + nested(own) + " AS own\nJOIN " + p.groups[o.Group].source() + ` AS known ON known."value" = own."value"`
}

// signature returns text that is equal for instances whose grouped values are, NULLs included.
func (in instance) signature(peers []*lineage.Origin) string {
	var list []string
	for _, g := range in.l.New.Visible(in.origin.Members[0].New) {
		carried := slices.ContainsFunc(in.l.Values[g], func(v *lineage.Value) bool { return slices.Contains(peers, v.Only) && len(v.Carries) > 0 })
		switch {
		case !carried && !slices.Contains(in.origin.Group.Fields, g):
		case g.Association == nil:
			list = appendNew(list, in.value(g.Container(), nil).typed())
		case g.Many:
			in.refuse(in.origin.Cause, "the links of "+g.String()+" cannot be told apart by distinct; move them in a migration of their own")
		default:
			for i := range in.new.Places(g)[0].Targets {
				list = append(list, mapped(in.reference(g, in.new.Places(g)[0], i, nil), term.typed)...)
			}
		}
	}
	return "ROW(" + commas(list) + ")::text"
}

// representative says whether the instance's row is the one that its group takes its values from.
func (in instance) representative() condition {
	if in.origin.Group == nil {
		return always
	}
	return condition(in.joinKeyMap().column("first"))
}
