package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
)

// reify makes an extraction give an instance for each link of its to-many source.
func (s *step) reify(e *extraction, pairs []Pair, links []lineage.Hop) {
	many := slices.DeleteFunc(slices.Clone(pairs), func(p Pair) bool { return !p.Old.Many || p.New.Many || p.Old.Association == nil })
	switch {
	case len(many) != 1 || many[0].New.Association == nil:
		s.fail("each needs exactly one to-many association among the sources, whose target is a reference to one")
	case !many[0].Old.Stored():
		s.fail("%s is an inverse end; name %s, which holds the links", many[0].Old, s.old.StoredEnd(many[0].Old))
	case s.Distinct:
		s.fail("each and distinct exclude each other; keep one of the two")
	case len(links) != 1 || !links[0].Backward || links[0].Field.Many:
		s.fail("nothing would say which %s a %s came from; give %[2]s a reference to it", e.source.Name, e.target.Name)
	default:
		e.origin.Each, e.origin.Members[0].AnyOf = many[0].Old, []model.Field{many[0].Old}
		s.noteDown("rows of " + string(e.target.Name) + " that join the same two become one link.")
	}
}
