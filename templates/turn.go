package templates

import (
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
)

// turnable reports whether the new association can be the old one with its key on the other side.
func (a *Account) turnable(p Pair) bool {
	from, to := a.old.Target(p.Old), a.new.Target(p.New)
	return from != nil && to != nil && a.leadsTo(from, p.New.Class) && a.leadsTo(p.Old.Class, to)
}

// turn carries the links of one stored association to another that points the opposite way.
func (a *Account) turn(c causes, p Pair) {
	turned := func(m *model.Model, cause *lineage.Cause, f model.Field) *lineage.Value {
		back := lineage.Along(m, lineage.Hop{Field: f, Backward: true})
		return &lineage.Value{Cause: cause, Class: back.From, Mapping: back, Carries: []model.Field{f}, Turned: true}
	}
	a.give(p.New, turned(a.old, c.cause, p.Old))
	a.counterparts[p.Old] = lineage.Hop{Field: p.New, Backward: true}
	a.noteCarry(c, fieldName(p.Old), fieldName(p.New))
	a.inverses = append(a.inverses, func() { a.giveBack(p.Old, turned(a.new, c.undo, p.New)) })
}

func (s *step) turn(p Pair) {
	if !s.turnable(p) {
		s.fail("%s and %s do not join the same two structs; fill the new one with link", p.Old, p.New)
		return
	}
	s.take(p.Old)
	s.claimField(p.New, nil)
	s.Account.turn(s.causes, p)
}
