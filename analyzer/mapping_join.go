package analyzer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
)

// join is columns of one table that refer to columns of another.
type join struct {
	from, to            *table
	columns, references []*field
	field               *field // the relation that declares it; nil for ref=
	inverse             bool   // field stands on to, not on from

	constraint         string // empty where the ORM makes none
	onDelete, onUpdate model.Action
}

func (j *join) same(k *join) bool {
	return j.to == k.to && slices.Equal(j.columns, k.columns) && slices.Equal(j.references, k.references)
}

var actions = map[string]model.Action{
	"": "", "NO ACTION": "", "CASCADE": model.Cascade, "SET NULL": model.SetNull, "SET DEFAULT": model.SetDefault, "RESTRICT": model.Restrict,
}

func (x *mapping) action(f *field, words string) model.Action {
	action, ok := actions[strings.Join(strings.Fields(strings.ToUpper(words)), " ")]
	if !ok {
		x.object(f.Pos, "unknown action %q on %s; use CASCADE, SET NULL, SET DEFAULT, RESTRICT or NO ACTION", words, f.Name)
	}
	return action
}

// pullInByRef queues the entities that t's ref= options name.
func (x *mapping) pullInByRef(t *table) {
	for _, f := range t.fields {
		if f.ref == "" {
			continue
		}
		if d := f.File.Resolve(f.ref).Decl; d != nil && d.Type().Fields() != nil && !d.Generic() {
			x.entity(d)
		}
	}
}

func (x *mapping) joinByRef() {
	named := x.entitiesByName()
	for _, e := range x.order {
		for _, f := range x.tables[e].fields {
			if f.ref == "" || f.target != nil {
				continue
			}
			target := x.entities[f.File.Resolve(f.ref).Decl]
			if target == nil {
				target = x.entityNamed(named, f.tagged)
			}
			if to := x.tables[target]; to != nil && len(to.key) != 1 {
				x.problems.Add(f.Pos, "%s cannot hold the key of %s, which has %d fields; remove ref=", f.Name, f.ref, len(to.key))
			} else if to != nil {
				x.joins = append(x.joins, &join{from: x.tables[e], to: to, columns: []*field{f}, references: to.key, onDelete: f.onDelete})
			}
		}
	}
}

// bindJoins makes an association of each column that refers to a key. A second
// use of the column, and a join that no association can stand for, is a bare foreign key.
func (x *mapping) bindJoins() {
	for _, j := range x.joins {
		if j.associable() && j.columns[0].referred == nil {
			j.associate()
		}
	}
	for _, j := range x.joins {
		if j.bound() && j.field != nil && !j.inverse {
			j.name()
		}
	}
	for _, j := range x.joins {
		if !j.bound() || !j.enforce() {
			j.addForeignKey()
		}
		if j.bound() && j.inverse {
			x.addInverse(j.to, j.field, j.from, j.columns[0].property)
		}
	}
}

func (j *join) associable() bool {
	if len(j.columns) != 1 || !slices.Equal(j.references, j.to.key) {
		return false
	}
	f := j.columns[0]
	for key := j.references[0]; ; key = key.referred.key[0] {
		if key == f {
			return false // the key would contain itself
		}
		if key.referred == nil {
			break
		}
	}
	return f.property.Generation == "" && !f.property.Many && (f.sql.Enum == "" || f.sql.Enum == j.references[0].sql.Enum)
}

func (j *join) bound() bool { return j.associable() && j.columns[0].referred == j.to }

func (j *join) associate() {
	f := j.columns[0]
	p := f.property
	f.referred = j.to
	p.Association = &model.Association{Target: j.to.Name, Columns: []string{f.column}, Unindexed: true, Unenforced: true, Owned: f.owned}
	if f.sql.SQL != "" && f.sql.SQL != j.references[0].sql.SQL {
		p.Association.ColumnTypes = []model.SQLType{f.sql.SQL}
	}
	p.Type, p.Column = model.Type{}, strings.TrimSuffix(f.column, "_id")
	if other := alias(f.Name); other != "" {
		p.Alias = f.scope + other
	}
}

// name calls the association after the first relation that follows it.
func (j *join) name() {
	f := j.columns[0]
	if p := f.property; p.Pos == f.Pos {
		named := j.from.newProperty(j.field)
		p.Name, p.Alias, p.Pos = named.Name, p.Name, named.Pos
		p.Was, p.Comment = cmp.Or(named.Was, p.Was), cmp.Or(p.Comment, named.Comment)
		p.Association.Owned = p.Association.Owned || j.field.owned
		p.Optional = p.Optional && !j.field.required
		f.options = f.options.with(j.field.options)
	}
}

// enforce gives the association j's constraint, and reports false if it has another.
func (j *join) enforce() bool {
	a := j.columns[0].property.Association
	switch {
	case j.field == nil:
		a.Unenforced, a.Unindexed, a.OnDelete = false, false, cmp.Or(j.onDelete, a.OnDelete)
	case j.constraint == "":
	case a.Unenforced:
		a.Unenforced, a.Constraint, a.OnUpdate = false, j.constraint, j.onUpdate
		a.OnDelete = cmp.Or(j.columns[0].onDelete, j.onDelete)
	default:
		return a.Constraint == j.constraint
	}
	return true
}

func (j *join) addForeignKey() {
	fk := model.ForeignKey{Name: j.constraint, Target: j.to.Name, OnDelete: j.onDelete, OnUpdate: j.onUpdate}
	for i, f := range j.columns {
		fk.Properties, fk.References = append(fk.Properties, f.property.Name), append(fk.References, j.references[i].property.Name)
	}
	taken := slices.ContainsFunc(j.from.ForeignKeys, func(other model.ForeignKey) bool { return other.Name == fk.Name })
	if j.field == nil || j.constraint != "" && !taken {
		j.from.ForeignKeys = append(j.from.ForeignKeys, fk)
	}
}

// addInverse makes the relation f of t the other end of stored, a property of other.
func (x *mapping) addInverse(t *table, f *field, other *table, stored *model.Property) {
	x.allow(f.tagged, "an inverse end, with nothing stored", inverseOptions)
	f.property = t.newProperty(f)
	_, f.property.Many = element(f.typ)
	f.property.Optional = !f.required
	f.property.Association = &model.Association{Target: other.Name, Inverse: stored.Name, Owned: f.owned}
}
