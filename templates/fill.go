package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var fillTemplate = Template{
	Verb:     statement.Fill,
	Summary:  "Give values to a new field, or to the NULLs of one that is there.",
	Requires: []string{"The expression is over the old column names; a Go function takes the row's key.", "A required field gets a value in every row, and a unique one no value twice."},
	Ensures:  []string{"Values that the field has already stay as they are."},
	stages:   map[stage]func(*step){lastStage: fill},
}

func fill(s *step) {
	if !s.require(len(s.Left) == 1 && (len(s.Using) == 1 || s.Func != "")) {
		return
	}
	found := s.fields(s.new, s.Left)
	if found == nil {
		return
	}
	class, targets := s.operands(s.new, found)
	if s.failed || !s.require(len(targets) == 1) {
		return
	}
	g := targets[0]
	if i := slices.IndexFunc(s.up.Values[g], func(v *lineage.Value) bool { return v.Fallback && s.leadsTo(v.Class, class) }); i >= 0 {
		s.fail("%s is filled already by %q; keep one of the two", g, s.up.Values[g][i].Statement)
		return
	}
	if len(s.up.Values[g]) > 0 {
		s.noteDown("the values that were filled in stay.")
	}
	for _, r := range s.receivers(class) {
		v := r.value(s.cause)
		v.Fallback = true
		if s.Func != "" {
			v.Call = &lineage.Call{Cause: s.cause, Func: s.Func, Class: r.class, Inputs: s.old.Key(r.class), Outputs: targets}
		} else {
			v.SQL = s.sql(s.Using[0])
		}
		s.give(g, v)
	}
	s.added[g] = true
}

// receivers returns a route for each kind of instance that the new class has after the migration.
func (a *Account) receivers(class *model.Class) []route {
	var routes []route
	for _, old := range a.forerunners(class) {
		routes = append(routes, route{class: old})
	}
	for _, e := range a.extractions {
		if a.new.IsA(e.target, class) {
			routes = append(routes, route{class: e.source, extraction: e})
		}
	}
	return routes
}
