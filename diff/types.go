package diff

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/likeness"
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// affinity is how near the type of a new field is to that of an old one.
type affinity int

const (
	foreign     affinity = iota // a reference against something else: never the same values
	convertible                 // only an expression leads from one to the other
	castable                    // through text, or between types that could not be read
	kindred                     // another width, another cardinality, or a key as a reference
	identical
)

func (q *inquiry) affinity(p pair) affinity {
	a := q.elementAffinity(p)
	if p.Old.Many != p.New.Many {
		return min(a, kindred)
	}
	return a
}

func (q *inquiry) sameType(p pair) bool { return q.affinity(p) == identical }

func (q *inquiry) elementAffinity(p pair) affinity {
	from, to := q.Old.Target(p.Old), q.New.Target(p.New)
	switch {
	case from == nil && to == nil:
		return q.valueAffinity(p.Old.Type, p.New.Type)
	case from == nil:
		return q.keyAffinity(p.Old, p.New, q.New.Key(to), to)
	case to == nil:
		return q.keyAffinity(p.New, p.Old, q.Old.Key(from), q.successor(from))
	case slices.Contains(q.account.Successors(from), to):
		return identical
	case slices.ContainsFunc(q.account.Successors(from), func(c *model.Class) bool { return q.New.IsA(c, to) || q.New.IsA(to, c) }):
		return kindred
	}
	return foreign
}

// keyAffinity compares a plain value with a reference to a class that has key, and is target in the new model.
// Keys of any struct look alike, so the value must also be named after the reference or its target.
func (q *inquiry) keyAffinity(value, reference model.Field, key []model.Field, target *model.Class) affinity {
	k := only(key)
	if !k.Exists() || k.Association != nil || !namesKey(value) || lineage.FamilyOf(k.Type) != lineage.FamilyOf(value.Type) {
		return foreign
	}
	names := slices.Concat(likeness.Split(reference.Name), likeness.Split(bare(reference.Association.Target)))
	if target != nil {
		names = append(names, likeness.Split(bare(target.Name))...)
	}
	if storageOf(value) == storageOf(reference) || likeness.Share(q.profile(value).words, names.Without("id")) > 0 {
		return kindred
	}
	return convertible
}

func namesKey(f model.Field) bool {
	return slices.Contains([]string{"id", "ids", "uid", "uuid"}, likeness.Split(f.Name).Last())
}

func (q *inquiry) valueAffinity(from, to model.Type) affinity {
	a, b := lineage.FamilyOf(from), lineage.FamilyOf(to)
	switch {
	case from.Opaque || to.Opaque:
		if bare(from.Declared) == bare(to.Declared) {
			return identical
		}
		return castable
	case a == lineage.Enumeration && b == a:
		if q.enumName(from.Enum) == to.Enum {
			return identical
		}
		return castable
	case from.SQL == to.SQL:
		return identical
	case !lineage.Castable(from, to), a != b && (a == lineage.Boolean || b == lineage.Boolean || a == lineage.JSON || b == lineage.JSON):
		return convertible
	case a == b, a.Numeric() && b.Numeric(), textual(a) && textual(b):
		return kindred
	}
	return castable
}

func textual(f lineage.Family) bool {
	return f == lineage.Text || f == lineage.Enumeration || f == lineage.UUID
}

// enumName returns the new name of an old enum.
func (q *inquiry) enumName(old model.EnumName) model.EnumName {
	if name, renamed := q.rest().carriedTo[statement.Name(old)]; renamed {
		return model.EnumName(name)
	}
	return old
}

// typeName spells a field's type for people.
func typeName(f model.Field) string {
	name := string(f.Type.SQL) + string(f.Type.Enum)
	switch {
	case f.Association != nil:
		name = "reference to " + string(f.Association.Target)
	case f.Type.Opaque:
		name = f.Type.Declared
	}
	if f.Many {
		return "list of " + strings.Replace(name, "reference", "references", 1)
	}
	return name
}

// columnOf returns the column that holds a value or a to-one reference, as far as the model says.
func columnOf(f model.Field) string {
	switch {
	case f.IsMember() || f.InTable || f.Association != nil && (f.Many || !f.Stored()):
		return ""
	case f.Association == nil:
		return f.Column
	case len(f.Association.Columns) > 0:
		return only(f.Association.Columns)
	}
	return f.Column + "_id"
}
