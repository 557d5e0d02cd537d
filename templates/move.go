package templates

import (
	"github.com/lockstep-go/lockstep/internal/statement"
)

var moveTemplate = Template{
	Verb:    statement.Move,
	Summary: "Move a property, list or association to the related rows of another struct, or turn an association round.",
	Requires: []string{
		"A mapping is given, or exactly one association joins the two structs.",
		"Every value reaches a target, unless lossy.",
		"No target gets two different values, and a required one gets one.",
	},
	Ensures: []string{"Each target holds the value of its sources.", "The source field is gone."},
	stages:  map[stage]func(*step){transferStage: move},
}

func move(s *step) {
	s.eachTransfer(func(from, to subject) {
		p := Pair{from.fields[0], to.fields[0]}
		itself := s.Mapping.Kind == "" || s.Mapping.Kind == statement.Via && s.Mapping.Path == from.name
		if itself && p.Old.Stored() && p.New.Stored() && s.turnable(p) && (s.Mapping.Kind != "" || s.misfit(p, true) != "") {
			s.turn(p)
			return
		}
		if s.Mapping.Kind == "" && s.leadsTo(from.class, to.class) {
			s.keepWithRows(from, to)
			return
		}
		r, ok := s.routeTo(to.class, from.class)
		if !ok {
			return
		}
		for _, p := range s.pairs(from, to) {
			s.take(p.Old)
			s.carry(p, r)
		}
	})
}
