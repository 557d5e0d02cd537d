package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var inlineTemplate = Template{
	Verb:    statement.Inline,
	Summary: "A struct's fields go to the related rows of another, and the struct goes.",
	Requires: []string{
		"A mapping is given, or exactly one association joins the two structs.",
		"Every row reaches a target, unless lossy.",
		"No target gets two different values, and a required one gets one.",
	},
	Ensures: []string{"Each target holds the values of its source; a shared source is copied to each."},
	stages:  map[stage]func(*step){classStage: endInlined, inlineStage: inline},
}

// inlining is one way in which an old class ends in another.
type inlining struct {
	*step
	route
	part *model.Class
	// origin makes the part again on the way down; nil if nothing can.
	origin *lineage.Origin
}

func endInlined(s *step) {
	if !s.require(len(s.Left) == 1 && len(s.Right) == 1) {
		return
	}
	if part := s.class(s.old, s.Left[0]); part != nil && (s.ended[part] == nil || s.ended[part].Verb != statement.Inline) {
		s.end(part)
	}
}

func inline(s *step) {
	part, whole := lookup(s.old, s.Left[0]).class, s.class(s.new, s.Right[0])
	if whole == nil {
		return
	}
	r, ok := s.routeTo(whole, part)
	if !ok || !s.require(r.mapping != nil) {
		return
	}
	in := &inlining{step: s, route: r, part: part}
	s.inlinings = append(s.inlinings, in)
	s.up.Absorbed[part] = append(s.up.Absorbed[part], lineage.Absorption{Cause: s.cause, Mapping: r.mapping.Reverse()})
	reference := in.reference()
	if reference.Exists() {
		s.spend(reference)
	}
	for _, p := range in.pairFields(whole, reference) {
		s.take(p.Old)
		s.claimField(p.New, r.class)
		s.carry(p, r)
	}
	for _, f := range part.Fields() {
		surrogate := f.KeyIndex() >= 0 && (f.Name == "ID" || f.Generation != "")
		if !s.accounted[f] && (surrogate || in.duplicate(f)) {
			s.spend(f)
		}
	}
}

// duplicate reports whether the mapping makes f equal to a field that the whole keeps, so that its values are there already.
func (in *inlining) duplicate(f model.Field) bool {
	column, ok := equated(in.mapping)[f.Column]
	return ok && slices.ContainsFunc(in.old.Visible(in.route.class), func(g model.Field) bool {
		return g.Column == column && equalMeansSame(f, g) && in.taken[g] == nil && in.stays(g, in.route.class)
	})
}

// equalMeansSame reports whether values of f and g that compare equal are spelt alike too.
func equalMeansSame(f, g model.Field) bool {
	exact := func(f model.Field) bool {
		family := lineage.FamilyOf(f.Type)
		text := family == lineage.Text && f.Type.SQL != "citext" && lineage.Unbounded(f.Type.SQL) != "character"
		return f.Association == nil && !f.Many && (text || family == lineage.Integer || family == lineage.UUID)
	}
	return exact(f) && exact(g) && lineage.FamilyOf(f.Type) == lineage.FamilyOf(g.Type)
}

// spend accounts for a field that only held the inlined rows together.
func (s *step) spend(f model.Field) {
	if s.taken[f] == nil {
		s.taken[f] = s
	}
	s.up.Fields[f], s.accounted[f] = spent(s.cause), true
}

// reference returns the one association that joins the part to the whole, if that is the mapping.
func (in *inlining) reference() model.Field {
	if len(in.mapping.Hops) != 1 {
		return model.Field{}
	}
	hop := in.mapping.Hops[0]
	if hop.Backward && hop.Field.Class != in.part || !hop.Backward && in.old.Target(hop.Field) != in.part {
		return model.Field{} // it serves other classes of the hierarchy too
	}
	return hop.Field
}

// pairFields pairs the part's fields with new ones of the whole, by name with or without the reference's in front.
func (in *inlining) pairFields(whole *model.Class, reference model.Field) []Pair {
	prefixes := []string{lastPart(in.part.Name)}
	if reference.Exists() && reference.Class != in.part {
		prefixes = []string{string(reference.Name), string(reference.Alias), prefixes[0]}
	}
	var pairs []Pair
	var left []model.Field
	for _, f := range in.old.Visible(in.part) {
		moved := slices.ContainsFunc(in.transfers, func(t *transfer) bool { return t.Old == f && in.mapping.Equal(t.mapping) })
		if !f.Stored() || f == reference || moved || in.taken[f] != nil && removes(in.taken[f].Verb) || f.Generation != "" {
			continue
		}
		if g := in.counterpart(f, whole, prefixes); g.Exists() {
			pairs = append(pairs, Pair{f, g})
		} else if f.Name != "ID" && !in.duplicate(f) {
			left = append(left, f)
		}
	}
	if len(pairs) > 0 || len(left) != 1 || in.accounted[left[0]] {
		return pairs
	}
	free := slices.DeleteFunc(in.new.Visible(whole), func(g model.Field) bool { return !in.free(g) || in.misfit(Pair{left[0], g}, false) != "" })
	if i := slices.IndexFunc(free, func(g model.Field) bool { return slices.Contains(prefixes, string(g.Name)) }); i >= 0 {
		free = free[i : i+1]
	}
	if len(free) == 1 {
		return []Pair{{left[0], free[0]}}
	}
	return nil
}

func (in *inlining) free(g model.Field) bool {
	return in.fresh(g, in.route.class) && len(in.up.Values[g]) == 0
}

func (in *inlining) counterpart(f model.Field, whole *model.Class, prefixes []string) model.Field {
	var names []model.PropertyName
	for _, prefix := range prefixes {
		if prefix != "" {
			names = append(names, model.PropertyName(prefix+".")+f.Name, model.PropertyName(prefix)+f.Name)
		}
	}
	for _, name := range append(names, f.Name) {
		if g := in.new.Field(whole, name); g.Exists() && in.free(g) && in.misfit(Pair{f, g}, false) == "" {
			return g
		}
	}
	return model.Field{}
}

// invert extracts the part again.
func (in *inlining) invert() {
	wholes := in.Successors(in.route.class)
	if !in.reference().Exists() || len(wholes) != 1 || in.extraction != nil || in.reference().Many || !lineage.Instantiable(in.old, in.part) {
		in.irreversible(in.causes, "which rows of "+string(in.part.Name)+" belonged to which was not kept")
		return
	}
	var pairs []Pair
	for _, t := range in.transfers {
		if in.mapping.Equal(t.mapping) && !t.copied {
			pairs = append(pairs, Pair{t.New, t.Old})
		}
	}
	link := in.mapping.Hops
	in.origin = extractionOrigin(in.down, in.undo, wholes[0], in.part, pairs, link)
	if !link[0].Backward && !in.old.Unique(link[0].Field) && slices.ContainsFunc(pairs, func(p Pair) bool { return in.old.Unique(p.New) }) {
		group(in.down, in.origin, pairs)
	}
	in.giveBack(link[0].Field, linkValue(in.undo, in.origin, link[0]))
	in.noteDown("the rows of " + string(in.part.Name) + " are made anew from their values; their keys, and which of them were shared, may differ.")
}
