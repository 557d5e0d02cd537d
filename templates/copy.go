package templates

import "github.com/lockstep-go/lockstep/internal/statement"

var copyTemplate = Template{
	Verb:    statement.Copy,
	Summary: "Copy a property, list or association to the related rows of another struct.",
	Requires: []string{
		"A mapping is given, or exactly one association joins the two structs.",
		"No target gets two different values, and a required one gets one.",
	},
	Ensures: []string{"Each target holds the value of its sources.", "The source stays as it is."},
	stages:  map[stage]func(*step){transferStage: copyFields},
}

func copyFields(s *step) {
	s.eachTransfer(func(from, to subject) {
		r, ok := route{class: from.class}, true
		if s.Mapping.Kind != "" || !s.leadsTo(from.class, to.class) {
			r, ok = s.routeTo(to.class, from.class)
		}
		if !ok {
			return
		}
		for _, p := range s.pairs(from, to) {
			accounted := s.accounted[p.Old]
			if t := s.carry(p, r); t != nil {
				t.copied, t.value.Carries, s.accounted[p.Old] = true, nil, accounted
			}
		}
	})
}

// eachTransfer calls do with the fields that the statement lists pairwise.
func (s *step) eachTransfer(do func(from, to subject)) {
	if !s.require(len(s.Left) == len(s.Right)) {
		return
	}
	from, to := s.fields(s.old, s.Left), s.fields(s.new, s.Right)
	for i := 0; i < len(from) && !s.failed; i++ {
		do(from[i], to[i])
	}
}
