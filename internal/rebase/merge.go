package rebase

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

func byClassName(c *model.Class, name string) int { return cmp.Compare(string(c.Name), name) }

// apply returns a copy of the snapshot in the merged names, without what goes.
func (n naming) apply(s ledger.Snapshot) ledger.Snapshot {
	m := s.Model()
	s.Classes, s.Enums = nil, nil
	for _, c := range m.Classes {
		if n.class(c.Name) != "" {
			s.Classes = append(s.Classes, n.renamedClass(m, *c))
		}
	}
	for _, e := range m.Enums {
		renamed := *e
		renamed.Name = model.EnumName(n.of(element{owner: string(e.Name)}).owner)
		renamed.Values = keep(e.Values, func(v *model.EnumValue) bool {
			v.Name = n.of(element{string(e.Name), v.Name}).member
			return v.Name != ""
		})
		if renamed.Name != "" {
			s.Enums = append(s.Enums, &renamed)
		}
	}
	return s
}

// keep returns edited copies of the items for which edit returns true.
func keep[T any](items []T, edit func(*T) bool) []T {
	var kept []T
	for _, item := range items {
		if edit(&item) {
			kept = append(kept, item)
		}
	}
	return kept
}

func (n naming) class(name model.ClassName) model.ClassName {
	return model.ClassName(n.of(element{owner: string(name)}).owner)
}

// property renames a field that class declares or inherits, and reports whether it stays.
func (n naming) property(m *model.Model, class model.ClassName, name *model.PropertyName) bool {
	if *name == "" {
		return true
	}
	if c := m.Class(class); c != nil && m.Field(c, *name).Exists() {
		class = m.Field(c, *name).Class.Name
	}
	*name = model.PropertyName(n.of(element{string(class), string(*name)}).member)
	return *name != ""
}

func (n naming) renamedClass(m *model.Model, c model.Class) *model.Class {
	all := func(class model.ClassName, names *[]model.PropertyName) bool {
		count := len(*names)
		*names = keep(*names, func(name *model.PropertyName) bool { return n.property(m, class, name) })
		return len(*names) == count
	}
	all(c.Name, &c.Key)
	c.Properties = n.renamedProperties(m, c.Name, c.Properties)
	c.Parents = keep(c.Parents, func(parent *model.ClassName) bool { *parent = n.class(*parent); return *parent != "" })
	c.Checks = keep(c.Checks, func(check *model.Check) bool { return n.property(m, c.Name, &check.Property) })
	c.Indexes = keep(c.Indexes, func(index *model.Index) bool {
		count := len(index.Parts)
		index.Parts = keep(index.Parts, func(part *model.IndexPart) bool { return n.property(m, c.Name, &part.Property) })
		return len(index.Parts) == count
	})
	c.ForeignKeys = keep(c.ForeignKeys, func(key *model.ForeignKey) bool {
		whole := all(c.Name, &key.Properties) && all(key.Target, &key.References)
		key.Target = n.class(key.Target)
		return whole
	})
	c.Name = n.class(c.Name)
	return &c
}

func (n naming) renamedProperties(m *model.Model, class model.ClassName, properties []*model.Property) []*model.Property {
	return keep(properties, func(slot **model.Property) bool {
		p := **slot
		*slot = &p
		p.Members = n.renamedProperties(m, class, p.Members)
		if p.Type.Enum != "" {
			p.Type.Enum = model.EnumName(n.of(element{owner: string(p.Type.Enum)}).owner)
		}
		if p.Association != nil {
			a := *p.Association
			stays := n.property(m, a.Target, &a.Inverse)
			if a.Target, p.Association = n.class(a.Target), &a; !stays || a.Target == "" {
				return false
			}
		}
		return n.property(m, class, &p.Name)
	})
}

// merge puts together two snapshots that use the same names and came from base.
func merge(base, ours, theirs ledger.Snapshot) ledger.Snapshot {
	merged := ledger.Snapshot{
		Packages: mergeSet(base.Packages, ours.Packages, theirs.Packages),
		Tags:     pick(base.Tags, ours.Tags, theirs.Tags),
		Classes:  mergeNamed(base.Classes, ours.Classes, theirs.Classes, func(c *model.Class) model.ClassName { return c.Name }, mergeClass),
		Enums:    mergeNamed(base.Enums, ours.Enums, theirs.Enums, func(e *model.Enum) model.EnumName { return e.Name }, mergeEnum),
	}
	slices.Sort(merged.Packages)
	return merged.Apply() // sorts
}

// mergeNamed merges lists whose items have names, in their order and then ours.
func mergeNamed[T any, N comparable](base, ours, theirs []T, name func(T) N, both func(base, ours, theirs T) T) []T {
	index := func(items []T) map[N]T {
		byName := make(map[N]T, len(items))
		for _, item := range items {
			byName[name(item)] = item
		}
		return byName
	}
	inBase, inOurs, inTheirs := index(base), index(ours), index(theirs)
	var merged []T
	for _, item := range theirs {
		b, known := inBase[name(item)]
		switch o, kept := inOurs[name(item)]; {
		case known && kept:
			merged = append(merged, both(b, o, item))
		case !known:
			merged = append(merged, item)
		}
	}
	for _, item := range ours {
		_, known := inBase[name(item)]
		if _, present := inTheirs[name(item)]; !known && !present {
			merged = append(merged, item)
		}
	}
	return merged
}

// mergeSet merges lists whose items have no identity but their value.
func mergeSet[T any](base, ours, theirs []T) []T {
	has := func(items []T, item T) bool {
		return slices.ContainsFunc(items, func(other T) bool { return reflect.DeepEqual(item, other) })
	}
	merged := keep(theirs, func(item *T) bool { return !has(base, *item) || has(ours, *item) })
	return append(merged, keep(ours, func(item *T) bool { return !has(base, *item) && !has(theirs, *item) })...)
}

// mergeMembers picks each member of a struct, so that one added to the model later is merged too.
func mergeMembers[T any](base, ours, theirs T) T {
	b, o, merged := reflect.ValueOf(base), reflect.ValueOf(ours), reflect.ValueOf(&theirs).Elem()
	for i := range merged.NumField() {
		if member := merged.Field(i); member.CanSet() && !reflect.DeepEqual(b.Field(i).Interface(), o.Field(i).Interface()) {
			member.Set(o.Field(i))
		}
	}
	return theirs
}

func mergeEnum(base, ours, theirs *model.Enum) *model.Enum {
	merged := mergeMembers(*base, *ours, *theirs)
	merged.Values = mergeNamed(base.Values, ours.Values, theirs.Values, func(v model.EnumValue) string { return v.Name }, mergeMembers)
	return &merged
}

func mergeClass(base, ours, theirs *model.Class) *model.Class {
	merged := mergeMembers(*base, *ours, *theirs)
	merged.Properties = mergeProperties(base.Properties, ours.Properties, theirs.Properties)
	for _, side := range []*model.Class{base, ours, theirs} {
		respellClass(side, &merged)
	}
	merged.Indexes = mergeSet(base.Indexes, ours.Indexes, theirs.Indexes)
	merged.Checks = mergeSet(base.Checks, ours.Checks, theirs.Checks)
	merged.ForeignKeys = mergeSet(base.ForeignKeys, ours.ForeignKeys, theirs.ForeignKeys)
	merged.Parents = mergeSet(base.Parents, ours.Parents, theirs.Parents)
	merged.InSets = mergeSet(base.InSets, ours.InSets, theirs.InSets)
	merged.Sets = mergeSet(base.Sets, ours.Sets, theirs.Sets)
	return &merged
}

func mergeProperties(base, ours, theirs []*model.Property) []*model.Property {
	name := func(p *model.Property) model.PropertyName { return p.Name }
	return mergeNamed(base, ours, theirs, name, func(base, ours, theirs *model.Property) *model.Property {
		merged := mergeMembers(*base, *ours, *theirs)
		merged.Members = mergeProperties(base.Members, ours.Members, theirs.Members)
		if base.Association != nil && ours.Association != nil && theirs.Association != nil {
			merged.Association = new(mergeMembers(*base.Association, *ours.Association, *theirs.Association))
		}
		return &merged
	})
}

// respellClass rewrites the expressions of one side's own copy of a class in the merged column names.
func respellClass(side, merged *model.Class) {
	columns := map[string]string{}
	for _, p := range side.Properties {
		if f := merged.Field(p.Name); f.Exists() && columnOf(f.Property) != columnOf(p) {
			columns[columnOf(p)] = columnOf(f.Property)
		}
	}
	respell := func(e *model.Expression) {
		*e = model.Expression(sqltext.Rename(string(*e), func(name string) string { return cmp.Or(columns[name], name) }))
	}
	for i := range side.Checks {
		respell(&side.Checks[i].Expression)
	}
	for i := range side.Indexes {
		respell(&side.Indexes[i].Where)
		for j := range side.Indexes[i].Parts {
			respell(&side.Indexes[i].Parts[j].Expression)
		}
	}
}

// columnOf returns the column of a value, or of a reference to a struct with one key.
func columnOf(p *model.Property) string {
	switch a := p.Association; {
	case a == nil:
		return p.Column
	case p.Many || !p.Stored():
		return ""
	case len(a.Columns) > 0:
		return a.Columns[0]
	}
	return p.Column + "_id"
}
