package orm

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// contestedSideTables counts the lifted fields that ask for each side table's name.
func (x *mapper) contestedSideTables() map[string]int {
	claims := map[string]int{}
	for _, n := range x.order {
		for _, f := range declared(n.Class) {
			for _, h := range x.Homes(n.Class) {
				if f.Stored() && inSideTable(f) && len(h.Marks) > 0 {
					claims[h.Table.Name+"_"+columnStem(f)]++
				}
			}
		}
	}
	return claims
}

// sideTableName is <table>_<field>. Lifted siblings that would clash in it go by their own names.
func (x *mapper) sideTableName(f model.Field, h Home, contested map[string]int) string {
	name, oneHome := h.Table.Name+"_"+columnStem(f), len(x.Homes(f.Class)) == 1
	switch a := f.Association; {
	case a != nil && a.JoinTable != "" && oneHome:
		return a.JoinTable
	case contested[name] > 1 && oneHome:
		return f.Class.Table + "_" + columnStem(f)
	case contested[name] > 1:
		return h.Table.Name + "_" + f.Class.Table + "_" + columnStem(f)
	}
	return name
}

// placeBeside makes the side table of a list or a to-many association.
func (x *mapper) placeBeside(f model.Field, h Home, contested map[string]int) Place {
	if !x.hasKey(f.Class, f) {
		return Place{}
	}
	t := x.newTable(&Table{Name: sqltext.Fit(x.sideTableName(f, h, contested)), Field: f}, ofField(f))
	x.drafts[h.Table].sides = append(x.drafts[h.Table].sides, t)

	var prescribed []string
	if f.Association != nil {
		prescribed = f.Association.OwnerColumns
	}
	owner := x.referringTo(h.Table, h.Table.Name, prescribed)
	for _, c := range owner {
		x.addColumn(t, c, ofClass(f.Class))
	}
	p := Place{Home: h, Table: t, Owner: namesOf(owner)}
	x.linkOwner(f, p)
	if f.Association == nil {
		return x.fillListTable(f, p)
	}
	return x.fillJoinTable(f, p)
}

func (x *mapper) fillListTable(f model.Field, p Place) Place {
	p.Position, p.Column = "position", "value"
	value := x.valueColumn(f)
	x.addColumn(p.Table, Column{Name: p.Position, Type: "integer"}, ofField(f))
	x.addColumn(p.Table, Column{Name: p.Column, Type: value.Type, Enum: value.Enum}, ofField(f))
	x.keySideTable(p, []string{p.Position}, about(f, "has one value in each position"))
	return p
}

func (x *mapper) fillJoinTable(f model.Field, p Place) Place {
	prefix := columnStem(f)
	if homes := x.Homes(x.Model.Target(f)); len(homes) == 1 && homes[0].Table != p.Home.Table {
		prefix = homes[0].Table.Name
	}
	var columns []Column
	p.Targets, columns = x.reference(f, prefix)
	for _, c := range columns {
		c.Nullable, c.Default = len(p.Targets) > 1, ""
		x.addColumn(p.Table, c, ofField(f))
	}
	x.linkTargets(f, p)

	once := about(f, "holds no %s twice", f.Association.Target)
	if len(p.Targets) == 1 {
		x.keySideTable(p, p.Targets[0].Columns, once)
		return p
	}
	for _, target := range p.Targets {
		x.constrain(p.Table, stem(p.Table, []string{target.Table.Name}, "key"),
			&Constraint{Kind: UniqueIndex, Subject: once, Columns: slices.Concat(p.Owner, target.Columns)})
	}
	x.constrainTargets(p.Table, f, p.Targets, true)
	return p
}

func (x *mapper) keySideTable(p Place, element []string, s Subject) {
	p.Table.Key = slices.Concat(p.Owner, element)
	x.constrain(p.Table, stem(p.Table, nil, "pkey"), &Constraint{Kind: PrimaryKey, Subject: s, Columns: p.Table.Key})
}
