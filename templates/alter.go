package templates

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var alterTemplate = Template{
	Verb:    statement.Alter,
	Summary: "Change a type, optionality, cardinality, storage, direction, ownership or constraint under the same name.",
	Requires: []string{
		"Every value survives the cast, unless lossy.",
		"A list that becomes one value has one element at most.",
		"The rows meet the new constraints.",
	},
	Ensures: []string{"Every row keeps its values, and a list its order and repeats."},
	stages:  map[stage]func(*step){lastStage: alter},
}

// alter adds nothing to the lineage, in which whatever keeps its name is already. It can make it lossy.
func alter(s *step) {
	for _, name := range s.Left {
		x := lookup(s.new, name)
		if !x.found() && !lookup(s.old, name).found() {
			s.find(s.new, name)
		}
		for _, t := range s.transfers {
			if s.Lossy && !t.stated && (x.isClass() && t.New.Class == x.class || slices.Contains(append(x.parts(), x.fields...), t.New)) {
				s.restate(t, s.causes)
			}
		}
		for _, old := range s.Predecessors(x.class) {
			if s.Lossy && x.isClass() {
				s.up.Classes[old] = discarded(s.cause)
			}
		}
	}
}

// restate puts a transfer that was found by name under a statement.
func (a *Account) restate(t *transfer, c causes) {
	t.causes, t.value.Cause, t.stated, a.up.FieldCauses[t.New] = c, c.cause, true, c.cause
}

// implyAlterations names what differs between the classes and fields that continue.
func (a *Account) implyAlterations() {
	for _, t := range a.transfers {
		if !t.stated && a.sameClass(t.Pair) && a.altered(t.Pair) {
			a.imply(statement.Alter, one(fieldName(t.New)), nil)
		}
	}
	for _, s := range a.successions {
		if s.by != nil {
			continue
		}
		for _, g := range s.new.Fields() {
			if f := s.old.Field(g.Name); !g.Stored() && (!f.Exists() || !f.Stored() && a.altered(Pair{f, g})) {
				a.imply(statement.Alter, one(fieldName(g)), nil)
			}
		}
		for _, f := range s.old.Fields() {
			if !f.Stored() && !s.new.Field(f.Name).Exists() && a.taken[f] == nil && (f.Association.Owned || !f.Optional) {
				a.imply(statement.Alter, one(className(s.new)), nil)
			}
		}
		a.implyConstraints(s)
		if classAltered(s.old, s.new) {
			a.imply(statement.Alter, one(className(s.new)), nil)
		}
	}
}

func (a *Account) sameClass(p Pair) bool {
	return slices.ContainsFunc(a.successors[p.Old.Class], func(s *succession) bool { return s.new == p.New.Class })
}

// altered reports whether the database sees a difference between two fields of one name.
func (a *Account) altered(p Pair) bool {
	f, g := p.Old, p.New
	enum := f.Type.Enum
	if enum != "" && a.up.Enums[a.old.Enum(enum)] != nil {
		enum = a.up.Enums[a.old.Enum(enum)].New.Name
	}
	return f.Column != g.Column || f.Type.SQL != g.Type.SQL || enum != g.Type.Enum || (f.Type.Opaque || g.Type.Opaque) && f.Type.Declared != g.Type.Declared ||
		f.Many != g.Many || f.InTable != g.InTable || f.Optional != g.Optional || f.Default != g.Default || f.Generation != g.Generation ||
		!slices.Equal(f.Path, g.Path) || f.KeyIndex() != g.KeyIndex() || a.associationAltered(p)
}

func (a *Account) associationAltered(p Pair) bool {
	if p.Old.Association == nil || p.New.Association == nil {
		return p.Old.Association != p.New.Association
	}
	old, new := *p.Old.Association, *p.New.Association
	old.Target, old.Inverse = new.Target, new.Inverse
	return !slices.Contains(a.Successors(a.old.Target(p.Old)), a.new.Target(p.New)) || !reflect.DeepEqual(old, new)
}

func classAltered(old, new *model.Class) bool {
	return old.Name == new.Name && old.Table != new.Table || old.Abstract != new.Abstract || old.Role != new.Role || old.Views != new.Views ||
		!slices.Equal(old.InSets, new.InSets) || !slices.Equal(old.Sets, new.Sets) ||
		len(old.ForeignKeys) != len(new.ForeignKeys) || old.Name == new.Name && !reflect.DeepEqual(old.ForeignKeys, new.ForeignKeys)
}

// implyConstraints names the fields whose indexes and checks come, go or change.
func (a *Account) implyConstraints(s *succession) {
	if reflect.DeepEqual(s.old.Indexes, s.new.Indexes) && slices.Equal(s.old.Checks, s.new.Checks) {
		return
	}
	now := func(name model.PropertyName) model.Field {
		if renamed, ok := a.renamed[a.old.Field(s.old, name)]; ok {
			name = renamed
		}
		return a.new.Field(s.new, name)
	}
	before := describeConstraints(s.old, now, func(column string) string {
		for _, f := range a.old.Visible(s.old) {
			if f.Column == column && now(f.Name).Exists() {
				return now(f.Name).Column
			}
		}
		return column
	})
	after := describeConstraints(s.new, func(name model.PropertyName) model.Field { return a.new.Field(s.new, name) }, func(c string) string { return c })
	for _, sides := range [][2][]described{{before, after}, {after, before}} {
		for _, d := range sides[0] {
			switch same := func(e described) bool { return sqltext.Same(d.text, e.text) && d.field == e.field }; {
			case slices.ContainsFunc(sides[1], same):
			case d.wholeClass:
				a.imply(statement.Alter, one(className(s.new)), nil)
			case d.field.Exists() && slices.ContainsFunc(a.up.Values[d.field], func(v *lineage.Value) bool { return v.Field.Exists() && v.Mapping == nil }):
				a.imply(statement.Alter, one(fieldName(d.field)), nil)
			}
		}
	}
}

// described is an index or check in the new model's names, and its first field.
type described struct {
	field      model.Field
	wholeClass bool
	text       string
}

func describeConstraints(c *model.Class, field func(model.PropertyName) model.Field, column func(string) string) []described {
	var all []described
	for _, index := range c.Indexes {
		text := fmt.Sprint(index.Unique, index.Bare, " ", index.Method, " ", sqltext.Rename(string(index.Where), column))
		for _, part := range index.Parts {
			if f := field(part.Property); f.Exists() {
				text += " " + sqltext.Literal(string(f.Name))
			}
			text += fmt.Sprint(" ", sqltext.Rename(string(part.Expression), column), " ", part.Descending, " ", part.Options)
		}
		all = append(all, described{field(index.Parts[0].Property), index.Parts[0].Property == "", text})
	}
	for _, check := range c.Checks {
		all = append(all, described{field(check.Property), check.Property == "", sqltext.Rename(string(check.Expression), column)})
	}
	return all
}
