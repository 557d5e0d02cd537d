package templates

import "github.com/lockstep-go/lockstep/internal/statement"

var addTemplate = Template{
	Verb:     statement.Add,
	Summary:  "A new struct, field or enum value.",
	Requires: []string{"A required time, enum, reference or unique field has a default, a fill or a link."},
	Ensures:  []string{"Existing rows hold the field's default, else NULL, else Go's zero value.", "An old field of the same name gives it nothing."},
	stages:   map[stage]func(*step){classStage: add, lastStage: addConstant},
}

func add(s *step) {
	for _, name := range s.Left {
		switch x := s.find(s.new, name); {
		case x.isClass():
			s.claim(x.class)
			s.down.Classes[x.class] = discarded(s.undo)
		case x.isEnum():
			s.settledEnums[x.enum] = true
		case x.constant != nil:
			s.settledValues[x.constant] = true
		default:
			for _, g := range append(x.parts(), x.fields...) {
				s.claimField(g, nil)
				s.added[g], s.up.FieldCauses[g] = true, s.cause
			}
		}
	}
}

// addConstant takes the blame for the rows that keep the way down from removing the value again.
func addConstant(s *step) {
	for _, name := range s.Left {
		if x := lookup(s.new, name); x.constant != nil && s.down.Enums[x.enum] != nil {
			s.down.Enums[x.enum].Cause = s.undo
		}
	}
}
