package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// source is one of a field's values, and the part of an instance that it is read from.
type source struct {
	instance
	*lineage.Value
	field model.Field // new
}

// sourcesOf returns the values of g that can apply to the instance.
func (in instance) sourcesOf(g model.Field) []source {
	var sources []source
	parts := []instance{in}
	if g.KeyIndex() < 0 && len(in.origins[in.origin.To]) > 1 {
		parts = in.parts()
	}
	for _, part := range parts {
		for _, v := range in.values(part.origin, g) {
			if s := (source{part, v, g}); s.applies() != never {
				sources = append(sources, s)
			}
		}
	}
	return sources
}

// fromKey reports whether the value is a part of the old key, which every class of the hierarchy has.
func fromKey(v *lineage.Value) bool {
	return v.Mapping == nil && v.Field.Exists() && v.Field.KeyIndex() >= 0
}

func (s source) applies() condition {
	if fromKey(s.Value) {
		return s.present
	}
	return s.is(s.Class)
}

// value returns the instance's value of the new field g, a list as an array; NULL if it is no instance of g's class.
func (in instance) value(g model.Field, whole columnSet) term {
	typ := in.fieldType(in.new, g)
	sources := in.sourcesOf(g)
	var given, fallbacks []term
	for _, s := range sources {
		if s.Fallback {
			fallbacks = append(fallbacks, s.term(typ, whole))
		} else {
			given = append(given, s.term(typ, whole))
		}
	}
	t := coalesce(append(given, fallbacks...), typ)
	if len(g.Members) > 0 {
		carried := t
		if t = in.document(g, t, sources); t != carried {
			return when(in.isA(g.Class), t)
		}
	} else if initial := in.initial(g, typ); !initial.isNull() && !in.covers(g, sources) {
		applies := or(mapped(sources, source.applies)...)
		return when(in.isA(g.Class), choose([]arm{{applies, t}, {always, initial}}, typ))
	}
	if g.KeyIndex() >= 0 || in.confined(g, sources) {
		return t
	}
	return when(in.isA(g.Class), t)
}

// initial returns what g holds where no value applies.
func (p *planner) initial(g model.Field, typ sqlType) term {
	switch zero := lineage.Zero(g.Property); {
	case g.Default != "":
		return literal(g.Default, typ)
	case g.Optional || zero == "" || g.KeyIndex() >= 0:
		return nullOf(typ)
	default:
		return literal(zero, typ)
	}
}

// covers reports whether one of sources applies to every instance of g's class here.
func (in instance) covers(g model.Field, sources []source) bool {
	for _, origin := range in.origins[in.origin.To] {
		if origin != in.origin && origin.Host != in.origin {
			continue
		}
		var applied classSet
		for _, s := range sources {
			if s.applies() == in.present {
				return true
			}
			if s.origin == origin {
				applied = applied.union(in.extent(s.Class))
			}
		}
		needed := slices.DeleteFunc(slices.Clone(in.coverage(origin, g.Class).possible), func(c *model.Class) bool {
			return origin == in.origin && in.l.Old.Disjoint(c, in.class) || origin != in.origin && in.l.Gives(in.origin, g.Class)
		})
		if !needed.within(applied) {
			return false
		}
	}
	return len(sources) > 0
}

// confined reports whether sources give NULL to all that are no instances of g's class.
func (in instance) confined(g model.Field, sources []source) bool {
	return len(sources) > 0 && !slices.ContainsFunc(sources, func(s source) bool {
		return s.Mapping != nil || s.Computed() || !s.Field.Exists() || fromKey(s.Value) || s.Field.Many != g.Many || len(g.Members) > 0 && len(s.Field.Members) == 0 ||
			!in.extent(s.Field.Class).within(in.coverage(s.origin, g.Class).whole)
	})
}

// term returns the value in type typ; NULL where it does not apply.
func (s source) term(typ sqlType, whole columnSet) term {
	if s.Mapping == nil || s.Mapping.Functional(s.l.Old) {
		holder := s.walk(s.Mapping)
		t := s.held(holder, typ, whole)
		if s.Mapping == nil {
			return t
		}
		return when(s.applies(), t)
	}
	j := s.grouping(s.Mapping)
	if !s.gathers() {
		return when(s.applies(), j.agreed(s.held(j.holder, typ, nil)))
	}
	element := s.held(j.holder, typ.element(), nil)
	list := j.aggregate("array_agg("+element.typed()+" ORDER BY "+commas(sqlOf(j.holder.key))+") FILTER (WHERE "+string(element.isSet())+")", typ)
	return when(s.applies(), s.orEmpty(list))
}

// gathers reports whether single values of several holders make a list.
func (s source) gathers() bool {
	return s.field.Many && s.Field.Exists() && !s.Field.Many && lineage.FamilyOf(s.Field.Type) != lineage.JSON
}

// orEmpty makes the lack of elements an empty array where the field cannot be NULL.
func (s source) orEmpty(t term) term {
	if s.field.Optional || s.field.InTable || !t.typ.array {
		return t
	}
	return coalesce([]term{t, literal("'{}'", t.typ)}, t.typ)
}

// held returns what one holder has of the value.
func (s source) held(holder *object, typ sqlType, whole columnSet) term {
	if s.Computed() {
		target := typ.unbounded()
		if s.Lossy {
			target = typ
		}
		return term{sql: holder.computed(s.Value) + "::" + target.String(), typ: typ}
	}
	t := s.plain(holder, whole)
	switch {
	case s.Field.KeyIndex() >= 0 && s.field.KeyIndex() >= 0 && s.fieldType(s.old, s.Field) == typ:
		return t
	case typ.array && (s.Field.InTable || !s.Field.Many || s.Field.Association != nil) && !s.field.Optional && !s.field.InTable:
		return when(holder.is(s.Field.Class), s.orEmpty(s.cast(t, typ)))
	}
	return s.cast(t, typ)
}

// plain returns the holder's field as a value: an association as the keys that it refers to.
func (s source) plain(holder *object, whole columnSet) term {
	f := s.Field
	switch {
	case f.Association == nil && omitted(f) && !s.field.Optional:
		return reshapeMember(f, s.field, holder.orZero(f, holder.read(f, whole)))
	case f.Association == nil:
		return reshapeMember(f, s.field, holder.read(f, whole))
	case !f.Many:
		return s.keyOf(holder.either(s.l.Old.Target(f), holder.referents(f, whole)))
	}
	j := holder.grouping(lineage.Along(s.l.Old, lineage.Hop{Field: f}))
	key := s.keyOf(j.holder)
	return j.aggregate("array_agg("+key.sql+" ORDER BY "+key.sql+")", key.typ.list())
}

// keyOf returns the key of an object as a plain value: its new key if it lives on, and else its old one.
func (s source) keyOf(o *object) term {
	key := o.key
	var survivals []instance
	for _, origin := range s.outflows[s.l.Old.Hierarchy(o.class)] {
		if !origin.Extracted {
			survivals = append(survivals, instance{object: o, origin: origin})
		}
	}
	if len(survivals) > 0 {
		key = survivals[0].newKey()
	}
	if len(key) != 1 || len(survivals) > 1 || len(survivals) == 1 && o.unsure && s.mapsKeys(survivals[0].origin) {
		s.refuse(s.Cause, s.field.String()+" cannot follow the keys of "+string(o.class.Name)+" as they change; change it in a migration of its own")
	}
	return key[0]
}

// wholeColumns returns the old columns, shared by lifted siblings, of which every value goes to the new column c.
func (in instance) wholeColumns(c *orm.Column) columnSet {
	if len(c.Fields) < 2 {
		return nil
	}
	var carried []model.Field
	for _, g := range c.Fields {
		sources := in.sourcesOf(g)
		if !in.confined(g, sources) || !in.covers(g, sources) && len(sources) > 0 {
			continue
		}
		for _, s := range sources {
			carried = append(carried, s.Field)
		}
	}
	whole := columnSet{}
	for _, f := range carried {
		for _, place := range in.old.Places(f) {
			for _, old := range place.Table.Columns {
				if slices.Contains(old.Fields, f) && !slices.ContainsFunc(old.Fields, func(f model.Field) bool { return !slices.Contains(carried, f) }) {
					whole[old] = true
				}
			}
		}
	}
	return whole
}
