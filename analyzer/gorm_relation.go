package analyzer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/jinzhu/inflection"

	"github.com/lockstep-go/lockstep/internal/model"
)

// joinTable is the first many2many that names a table; a later one is its inverse.
type joinTable struct {
	owner *table
	field *field
}

func (x *gorm) findRelations() {
	x.sides = map[string]joinTable{}
	for _, e := range x.order {
		x.sides[e.Table] = joinTable{}
	}
	for _, e := range x.order {
		t := x.tables[e]
		for _, f := range t.fields {
			switch {
			case f.target == nil:
			case f.settings.has("POLYMORPHIC") || f.settings.has("POLYMORPHICID"):
				name := cmp.Or(f.settings.get("POLYMORPHICID"), f.settings.get("POLYMORPHIC")+"ID")
				if id, key := x.tables[f.target].lookUp(name), t.leadingKey(); id != nil && key != nil {
					id.adopt(key.gormType)
				}
			case f.settings.get("MANY2MANY") != "":
				x.manyToMany(t, f)
			default:
				x.relation(t, f)
			}
		}
	}
	x.preferOwners()
}

// relation tries the ways in which two tables can be joined, in GORM's order.
func (x *gorm) relation(t *table, f *field) {
	other := x.tables[f.target]
	has := &join{from: other, to: t, field: f, inverse: true}
	belongs := &join{from: t, to: other, field: f}
	guesses := []*join{has, belongs}
	if _, many := element(f.typ); many {
		guesses = guesses[:1]
	} else if other == t || f.settings.has("BELONGSTO") {
		slices.Reverse(guesses)
	}
	i := slices.IndexFunc(guesses, (*join).guess)
	if i < 0 && x.first {
		return // version 1 passes over it too
	} else if i < 0 {
		x.object(f.Pos, "no foreign key joins %s.%s to %s; add the key's field or a foreignKey tag, or store it with serializer:json, or leave it out with `gorm:\"-\"`", t.decl.Name, f.Name, other.decl.Name)
		return
	}
	j := guesses[i]
	for i, column := range j.columns {
		column.adopt(j.references[i].gormType)
	}
	// GORM never gets to make the constraint of a has-relation that an embedded struct declares.
	if !j.inverse || len(f.path) == 0 || other == t {
		j.constraint, j.onDelete, j.onUpdate = x.constraint(f, t.Table, f.Name)
	}
	x.joins = append(x.joins, j)
}

func (x *gorm) constraint(f *field, table, subject string) (name string, onDelete, onUpdate model.Action) {
	text := f.settings.get("CONSTRAINT")
	if text == "-" || x.first {
		return "", "", ""
	}
	name, _, named := strings.Cut(text, ",")
	if !named || !plainName.MatchString(name) {
		name = gormConstraint("fk", table, gormName(subject))
	}
	s := gormSettings(text, ",")
	return name, x.action(f, s.get("ONDELETE")), x.action(f, s.get("ONUPDATE"))
}

// named returns the columns that a comma-separated list names, and false if one is missing.
func (t *table) named(list string) (fields []*field, ok bool) {
	for name := range strings.SplitSeq(list, ",") {
		if list != "" {
			fields = append(fields, t.lookUp(strings.TrimSpace(name)))
		}
	}
	return fields, !slices.Contains(fields, nil)
}

// guess fills in the columns of both sides, and reports whether it found them.
func (j *join) guess() bool {
	var found, referred bool
	j.columns, found = j.from.named(j.field.settings.get("FOREIGNKEY"))
	j.references, referred = j.to.named(j.field.settings.get("REFERENCES"))
	if !found || !referred {
		return false
	}
	if key := j.to.leadingKey(); j.references == nil && len(j.columns) == 1 && key != nil {
		j.references = []*field{key}
	} else if j.references == nil {
		j.references = j.to.key
	}
	if j.columns == nil {
		j.guessColumns()
	}
	return len(j.columns) > 0 && len(j.columns) == len(j.references)
}

func (j *join) guessColumns() {
	stem, keys := j.field.Name, j.references
	if j.inverse {
		stem = j.to.decl.Name
	}
	j.references = nil
	for _, key := range keys {
		names := []string{stem + key.Name}
		if len(keys) == 1 {
			names = append(names, stem+"ID", stem+"Id")
		}
		column := j.from.find(func(f *field) bool { return slices.Contains(names, f.Name) && slices.Equal(f.path, j.field.path) })
		for _, name := range names {
			column = cmp.Or(column, j.from.lookUp(name))
		}
		if column != nil {
			j.columns, j.references = append(j.columns, column), append(j.references, key)
		}
	}
}

// preferOwners drops the constraint of a belongs-to whose other side is declared too.
func (x *gorm) preferOwners() {
	owners := map[*field][]*join{}
	for _, j := range x.joins {
		if j.inverse {
			owners[j.columns[0]] = append(owners[j.columns[0]], j)
		}
	}
	for _, j := range x.joins {
		if !j.inverse && slices.ContainsFunc(owners[j.columns[0]], j.same) {
			j.constraint = ""
		}
	}
}

func (x *gorm) manyToMany(t *table, f *field) {
	name, other := f.settings.get("MANY2MANY"), x.tables[f.target]
	if name != strings.ToLower(name) {
		name = inflection.Plural(gormName(name))
	}
	if first, taken := x.sides[name]; taken {
		// An entity may be the join table itself, and then there is nothing to add.
		if first.owner == other && first.field.target == t.entity {
			x.addInverse(t, f, other, first.field.property)
		}
		return
	}
	if !t.isKey(f.settings.get("FOREIGNKEY")) || !other.isKey(f.settings.get("REFERENCES")) {
		x.object(f.Pos, "the many2many %s.%s does not join two primary keys; declare a struct for the table %s", t.decl.Name, f.Name, name)
		return
	}
	a := &model.Association{Target: other.Name, JoinTable: name, Unindexed: true, Owned: f.owned}
	a.OwnerColumns = joinTableColumns(t, t.decl.Name, f.settings.get("JOINFOREIGNKEY"))
	a.Columns = joinTableColumns(other, other.decl.Name, f.settings.get("JOINREFERENCES"))
	if slices.Equal(a.Columns, a.OwnerColumns) {
		a.Columns = joinTableColumns(other, inflection.Singular(f.Name), "")
	}
	subject := other.decl.Name
	if subject == t.decl.Name {
		subject = f.Name
	}
	a.OwnerConstraint, _, _ = x.constraint(f, name, t.decl.Name)
	a.Constraint, a.OnDelete, a.OnUpdate = x.constraint(f, name, subject)
	a.Unenforced = a.Constraint == ""
	x.allow(f.tagged, "a many2many", "was= required owned unique index")
	f.property = t.newProperty(f)
	f.property.Column, f.property.Many, f.property.Optional, f.property.Association = gormName(f.Name), true, !f.required, a
	x.sides[name] = joinTable{t, f}
}

// isKey reports whether t has a key, and list is empty or names it.
func (t *table) isKey(list string) bool {
	fields, _ := t.named(list)
	return t.key != nil && (list == "" || slices.Equal(fields, t.key))
}

func joinTableColumns(t *table, stem, given string) []string {
	names := strings.Split(given, ",")
	columns := make([]string, len(t.key))
	for i, key := range t.key {
		name := stem + key.Name
		if given != "" && i < len(names) {
			name = cmp.Or(strings.TrimSpace(names[i]), name)
		}
		columns[i] = gormName(strings.ToUpper(name[:1]) + name[1:])
	}
	return columns
}
