package templates

import (
	"github.com/lockstep-go/lockstep/internal/statement"
)

var remapTemplate = Template{
	Verb:     statement.Remap,
	Summary:  "Store a hierarchy by another strategy.",
	Requires: []string{"No row that changes table holds a value in a column that the model does not know, or is referred to from outside the model."},
	Ensures:  []string{"Every instance keeps its key, its classes and its values, and every reference its target."},
	stages:   map[stage]func(*step){classStage: remap},
}

// remap adds nothing to the lineage: the instances stay what they are, and only their traces differ.
func remap(s *step) {
	for _, name := range s.Left {
		if !lookup(s.old, name).isClass() {
			s.class(s.new, name)
		}
	}
}

func (a *Account) implyRemaps() {
	for _, o := range a.up.Origins {
		if o.Extracted || o.From.Strategy == o.To.Strategy || len(o.From.Classes) == 1 || len(o.To.Classes) == 1 {
			continue
		}
		c := a.imply(statement.Remap, one(className(o.To.Roots[0])), nil)
		for _, class := range o.To.Classes {
			for _, old := range a.Predecessors(class) {
				if a.up.ClassCauses[class] == nil {
					a.blame(c, old, class)
				}
			}
		}
	}
}
