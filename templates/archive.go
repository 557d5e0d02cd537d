package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var archiveTemplate = Template{
	Verb:     statement.Archive,
	Summary:  "Remove a struct or field, and keep its data in a lockstep_ table.",
	Requires: []string{"No reference that stays leads to a row that goes.", "A field's struct has a primary key."},
	Ensures:  []string{"The way down puts the data back."},
	stages:   removal{fate: lineage.Spent, removed: archiveData, constant: archiveConstant}.stages(),
}

func archiveData(s *step, x lineage.Archive) {
	switch f := x.Field; {
	case f.Exists() && f.IsMember():
		s.fail("%s is a key inside the JSON of %s; archive all of that, or discard the key", f, f.Container())
	case f.Exists() && len(s.old.Key(f.Class)) == 0:
		s.fail("%s has no primary key to file the values under; give it one first", f.Class.Name)
	case f.Exists() && f.KeyIndex() >= 0: // the record of keys is its archive
	default:
		x.Cause = s.cause
		s.up.Archives = append(s.up.Archives, x)
		x.Cause = s.undo
		s.down.Restores = append(s.down.Restores, x)
		if x.Class != nil {
			s.inverses = append(s.inverses, func() { s.restoreInstances(x.Class) })
		}
	}
}

func archiveConstant(s *step, _ *lineage.EnumChange, _ *model.EnumValue) {
	s.fail("an enum value cannot be archived; convert it to another value, or drop it once no row has it")
}

// restoreInstances makes those instances of an archived child the child's again
// that have stayed, with a parent or with a class that overlaps it.
func (s *step) restoreInstances(child *model.Class) {
	for _, o := range s.up.Origins {
		if o.Extracted || o.From != s.old.Hierarchy(child) || !lineage.Instantiable(s.old, child) {
			continue
		}
		keepers := slices.DeleteFunc(slices.Clone(o.Members), func(m lineage.Member) bool { return s.old.Disjoint(child, m.Old) })
		if i := slices.IndexFunc(keepers, func(m lineage.Member) bool { return s.old.IsA(child, m.Old) && m.Unconditional() }); i >= 0 {
			keepers = keepers[i : i+1]
		}
		if len(keepers) == 0 {
			continue
		}
		roster := s.record(s.up, &lineage.Record{Cause: s.cause, Origin: o, Class: child}, child.Table+"_keys")
		back := s.backOrigin(o)
		for _, m := range keepers {
			back.Members = append(back.Members, lineage.Member{New: child, Old: m.New, Listed: roster.Inverse()})
		}
	}
}
