package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var convertTemplate = Template{
	Verb:    statement.Convert,
	Summary: "Compute new fields from old ones: retype, split or join them. Or turn one enum value into another.",
	Requires: []string{
		"There is one expression for each target, over the old column names, or a Go function.",
		"No result is rounded or cut to fit its column, unless lossy, and a required field gets one.",
	},
	Ensures: []string{
		"Each target holds its result. A source that is not in the new model is gone.",
		"Every reference follows a converted key.",
		"It can be undone if back gives each source, if the sources stay, or if they are the key.",
	},
	stages: map[stage]func(*step){fieldStage: convertConstants, transferStage: convert},
}

func convertConstants(s *step) {
	if lookup(s.old, s.Left[0]).constant == nil {
		return
	}
	for _, name := range s.Left {
		old, new := s.find(s.old, name), s.find(s.new, s.Right[0])
		if s.failed || !s.require(old.constant != nil && len(s.Right) == 1 && s.Using == nil && s.Func == "") || !s.relabel(old, new) {
			return
		}
		if old.enum.Value(new.constant.Name) == nil {
			s.settledValues[new.constant] = true
		}
	}
}

func convert(s *step) {
	if lookup(s.old, s.Left[0]).constant != nil {
		return
	}
	from, to := s.fields(s.old, s.Left), s.fields(s.new, s.Right)
	if s.failed {
		return
	}
	if s.Using == nil && s.Func == "" && s.require(len(from) == 1 && len(to) == 1 && s.Mapping.Kind == "") {
		s.keepWithRows(from[0], to[0])
		return
	}
	holder, sources := s.operands(s.old, from)
	class, targets := s.operands(s.new, to)
	switch {
	case s.failed:
	case s.Func == "" && len(s.Using) != len(targets):
		s.fail("it has %d targets and %d expressions; give one for each", len(targets), len(s.Using))
	case s.Back != nil && len(s.Back) != len(sources):
		s.fail("it has %d sources and %d expressions after back; give one for each", len(sources), len(s.Back))
	case s.Mapping.Kind == "" && s.leadsTo(holder, class):
		s.compute(route{class: holder}, holder, sources, targets)
	default:
		if r, ok := s.routeTo(class, holder); ok {
			s.compute(r, holder, sources, targets)
		}
	}
}

// operands returns the fields of one side of a conversion, and the class that has them all.
func (s *step) operands(m *model.Model, subjects []subject) (*model.Class, []model.Field) {
	class := subjects[0].class
	var fields []model.Field
	for _, x := range subjects {
		if m.IsA(x.class, class) {
			class = x.class
		} else if !m.IsA(class, x.class) {
			s.fail("%s and %s are fields of different structs; convert within one, or read the other in a subquery", subjects[0].name, x.name)
		}
		for _, f := range x.fields {
			fields = append(fields, lineage.Canonical(m, f))
			if !f.Stored() || f.Association != nil && f.Many {
				s.fail("%s has no column of its own; fill an association with link", f)
			}
		}
	}
	return class, fields
}

func (s *step) compute(r route, holder *model.Class, sources, targets []model.Field) {
	var consumed []model.Field
	for _, f := range sources {
		overwritten := r.mapping == nil && r.extraction == nil && hasName(targets, f.Name)
		if overwritten || !s.stays(f, holder) {
			consumed = append(append(consumed, f), members(f)...)
			s.take(f)
		}
	}
	for i := 0; r.extraction != nil && i < len(sources); i++ {
		r.extraction.alsoFor(sources[i], r.mapping == nil)
	}
	var call *lineage.Call
	if s.Func != "" {
		call = &lineage.Call{Cause: s.cause, Func: s.Func, Class: holder, Inputs: sources, Outputs: targets}
	}
	for i, g := range targets {
		v := r.value(s.cause)
		v.Call, v.Result, v.Carries = call, i, consumed
		if call == nil {
			v.SQL = s.sql(s.Using[i])
		}
		for _, g := range append(members(g), g) {
			s.claimField(g, r.class)
		}
		if r.extraction != nil { // in place of a key taken over from the source
			s.up.Values[g] = slices.DeleteFunc(s.up.Values[g], func(w *lineage.Value) bool { return w.Only == v.Only && w.Carries == nil && g.KeyIndex() >= 0 })
		}
		s.give(g, v)
	}
	s.inverses = append(s.inverses, func() { s.undoConversion(r, sources, consumed, targets) })
}

func (s *step) undoConversion(r route, sources, consumed, targets []model.Field) {
	for i, f := range sources {
		switch {
		case !slices.Contains(consumed, f):
		case f.KeyIndex() >= 0 && r.mapping == nil && r.extraction == nil && s.Back == nil:
			for _, g := range targets {
				s.down.Fields[g] = spent(s.undo) // the record of keys leads back
			}
		case s.Back == nil:
			s.irreversible(s.causes, `the old values were not kept; add back "expression" to give a way`)
		default:
			if v := s.valueBack(s.causes, r, targets[0].Class); v != nil {
				v.SQL, v.Carries = s.sql(s.Back[i]), targets
				s.giveBack(f, v)
			}
		}
	}
}
