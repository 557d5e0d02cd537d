package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var renameTemplate = Template{
	Verb:     statement.Rename,
	Summary:  "A struct, field, value object, enum or enum value gets another name, and perhaps another type.",
	Requires: []string{"A field stays with its rows.", "Every value survives the cast, unless lossy."},
	Ensures:  []string{"Every row keeps its values.", "Constraints, indexes and sequences take the new name too."},
	stages:   map[stage]func(*step){classStage: renameType, fieldStage: renameMember},
}

func renameType(s *step) {
	if !s.require(len(s.Left) == 1 && len(s.Right) == 1) {
		return
	}
	old, new := s.find(s.old, s.Left[0]), s.find(s.new, s.Right[0])
	switch {
	case s.failed:
	case old.isClass() != new.isClass() || (old.enum == nil) != (new.enum == nil) || old.isEnum() != new.isEnum():
		s.fail("%s and %s are not the same kind of thing; rename a struct to a struct, a field to a field", old.name, new.name)
	case old.isClass():
		s.end(old.class)
		s.claim(new.class)
		s.succeed(&succession{old: old.class, new: new.class})
		s.blame(s.causes, old.class, new.class)
		s.noteCarry(s.causes, className(old.class), className(new.class))
	case old.isEnum() && (s.settledEnums[old.enum] || s.settledEnums[new.enum]):
		s.fail("another statement settles one of these enums; keep one of the two")
	case old.isEnum():
		s.continueEnum(s.causes, old.enum, new.enum)
		s.noteCarry(s.causes, old.name, new.name)
	}
}

func renameMember(s *step) {
	old, new := lookup(s.old, s.Left[0]), lookup(s.new, s.Right[0])
	switch {
	case old.constant != nil && s.settledValues[new.constant]:
		s.fail("another statement settles %s; to make one value of two, write convert", new.name)
	case old.constant != nil && s.relabel(old, new):
		s.settledValues[new.constant] = true
		s.noteCarry(s.causes, old.name, new.name)
	case old.fields != nil:
		s.keepWithRows(old, new)
	}
}

// keepWithRows carries a field to another one of the same instances.
func (s *step) keepWithRows(old, new subject) {
	if !s.leadsTo(old.class, new.class) {
		s.fail("the rows of %s do not become those of %s; write move, or rename the struct too", old.class.Name, new.class.Name)
		return
	}
	for _, p := range s.pairs(old, new) {
		g := lineage.Canonical(s.new, p.New)
		if i := slices.IndexFunc(s.up.Values[g], func(v *lineage.Value) bool { return v.Field.Exists() && v.Field != p.Old && v.Class == p.Old.Class }); i >= 0 {
			s.fail("%s gets its values already by %q; to make one field of two, write convert", p.New, s.up.Values[g][i].Statement)
			return
		}
		s.take(p.Old)
		s.renamed[lineage.Canonical(s.old, p.Old)] = p.New.Name
		s.claimField(p.New, p.Old.Class)
		s.carry(p, route{class: p.Old.Class})
	}
}
