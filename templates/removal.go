package templates

import (
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// removal is what drop, discard and archive have in common. They differ in what
// becomes of the data.
type removal struct {
	fate lineage.Fate
	// removed is told of each field that goes by itself, and of each class, with no field.
	removed  func(*step, lineage.Archive)
	constant func(*step, *lineage.EnumChange, *model.EnumValue)
}

func removes(v statement.Verb) bool {
	return v == statement.Drop || v == statement.Discard || v == statement.Archive
}

func discarded(c *lineage.Cause) lineage.Removal {
	return lineage.Removal{Cause: c, Fate: lineage.Discarded}
}

func spent(c *lineage.Cause) lineage.Removal { return lineage.Removal{Cause: c, Fate: lineage.Spent} }

func (r removal) stages() map[stage]func(*step) {
	each := func(do func(*step, subject)) func(*step) {
		return func(s *step) {
			for _, name := range s.Left {
				if x := s.find(s.old, name); x.found() {
					do(s, x)
				}
			}
		}
	}
	return map[stage]func(*step){classStage: each(r.endType), fieldStage: each(r.takeMember), lastStage: each(r.sweep)}
}

func (r removal) endType(s *step, x subject) {
	if x.isClass() {
		s.end(x.class)
	} else if x.isEnum() {
		s.settledEnums[x.enum] = true
	}
}

func (r removal) takeMember(s *step, x subject) {
	if x.constant != nil {
		if change := s.enumChange(x); change != nil {
			r.constant(s, change, x.constant)
		}
	}
	for _, f := range x.fields {
		f = lineage.Canonical(s.old, f)
		s.take(f)
		r.removeField(s, f)
		if f.Stored() {
			r.removed(s, lineage.Archive{Field: f})
		}
	}
}

func (r removal) removeField(s *step, f model.Field) {
	for _, f := range append(members(f), f) {
		if _, settled := s.up.Fields[f]; !settled {
			s.up.Fields[f], s.accounted[f] = lineage.Removal{Cause: s.cause, Fate: r.fate}, true
			s.down.FieldCauses[f] = s.undo
		}
	}
}

func (r removal) sweep(s *step, x subject) {
	if x.isClass() {
		r.removeClass(s, x.class)
	}
}

// removeClass removes what no other statement has taken of c, and the parts that it owns if they are gone too.
func (r removal) removeClass(s *step, c *model.Class) {
	s.up.Classes[c] = lineage.Removal{Cause: s.cause, Fate: r.fate}
	r.removed(s, lineage.Archive{Class: c})
	for _, f := range c.Fields() {
		if f == lineage.Canonical(s.old, f) {
			r.removeField(s, f)
		}
		if part := s.old.Target(f); part != nil && f.Association.Owned && s.ended[part] == nil && len(s.successors[part]) == 0 {
			s.ended[part] = s
			s.note(string(part.Name) + ", which " + string(c.Name) + " owns, goes with it.")
			r.removeClass(s, part)
		}
	}
}
