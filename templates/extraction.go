package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// extractFrom makes one instance of target from each of source.
func (s *step) extractFrom(source, target *model.Class, pairs []Pair) {
	for _, p := range pairs {
		if !s.stays(p.Old, source) {
			s.take(p.Old)
		}
	}
	links := s.extractionLinks(source, target, pairs)
	if s.failed {
		return
	}
	e := &extraction{source: source, target: target, variant: variant{}}
	e.origin = extractionOrigin(s.up, s.cause, source, target, pairs, links)
	if s.Each {
		s.reify(e, pairs, links)
	}
	s.groupExtraction(e, pairs, links)
	s.origins[e.origin.To] = append(s.origins[e.origin.To], e.origin)
	s.extractions = append(s.extractions, e)
	s.up.ClassCauses[target] = s.cause
	for _, p := range pairs {
		if t := s.carry(p, route{class: source, extraction: e}); t != nil && s.taken[t.Old] == nil {
			t.copied = true
		}
	}
	for _, link := range links {
		s.claimField(link.Field, nil)
		s.give(link.Field, linkValue(s.cause, e.origin, link))
	}
	s.computeExtracted(e)
	inheritKey(s.up, e.origin)
	s.undoExtraction(e, links)
}

// stays reports whether f is still in the new model, so that extracting it copies it.
func (s *step) stays(f model.Field, class *model.Class) bool {
	return s.taken[f] != nil || slices.ContainsFunc(s.Successors(class), func(c *model.Class) bool {
		g := s.new.Field(c, f.Name)
		return g.Exists() && g.Stored() && len(s.claims[g]) == 0 && s.misfit(Pair{f, g}, false) == ""
	})
}

// extractionLinks returns the new reference between source and target, as a hop
// from the source; one for each class that the source becomes.
func (s *step) extractionLinks(source, target *model.Class, pairs []Pair) []lineage.Hop {
	var links []lineage.Hop
	consider := func(g model.Field, backward bool) {
		hop := lineage.Hop{Field: g, Backward: backward}
		if !slices.Contains(links, hop) && !slices.ContainsFunc(pairs, func(p Pair) bool { return p.New == g }) {
			links = append(links, hop)
		}
	}
	for _, c := range s.Successors(source) {
		for _, g := range s.new.Visible(c) {
			if t := s.new.Target(g); t != nil && s.new.IsA(target, t) && !s.added[g] && g.Stored() && s.unmatched(g, source) {
				consider(g, false)
			}
		}
		for _, g := range s.new.Visible(target) {
			if t := s.new.Target(g); t != nil && s.new.IsA(c, t) && g.Stored() && !s.added[g] {
				consider(g, true)
			}
		}
	}
	return s.chooseLink(links, source, target, pairs)
}

// unmatched reports whether no old field or statement about source gives g its values.
func (s *step) unmatched(g model.Field, source *model.Class) bool {
	f := s.old.Field(source, g.Name)
	taken := slices.ContainsFunc(s.up.Values[g], func(v *lineage.Value) bool { return related(s.old, v.Class, source) })
	return !taken && (!f.Exists() || s.taken[f] != nil || s.misfit(Pair{f, g}, false) != "")
}

func (s *step) chooseLink(links []lineage.Hop, source, target *model.Class, pairs []Pair) []lineage.Hop {
	narrow := func(keep func(lineage.Hop) bool) {
		if kept := slices.DeleteFunc(slices.Clone(links), func(h lineage.Hop) bool { return !keep(h) }); len(kept) > 0 {
			links = kept
		}
	}
	if s.Mapping.Kind == statement.Via {
		via := s.fields(s.new, one(s.Mapping.Path))
		if via == nil {
			return nil
		}
		named := s.new.StoredEnd(via[0].fields[0])
		if !slices.ContainsFunc(links, func(h lineage.Hop) bool { return h.Field == named }) && len(s.Left) == len(pairs) {
			s.fail("%s is not a free reference between %s and %s in the new model; name one", named, source.Name, target.Name)
		}
		narrow(func(h lineage.Hop) bool { return h.Field.Name == named.Name })
	}
	narrow(func(h lineage.Hop) bool {
		return !h.Backward && h.Field.Answers(model.PropertyName(lastPart(target.Name)))
	})
	narrow(func(h lineage.Hop) bool {
		return h.Backward && h.Field.Answers(model.PropertyName(lastPart(source.Name)))
	})
	if i := slices.IndexFunc(links, func(h lineage.Hop) bool { return h.Field.Name != links[0].Field.Name }); i >= 0 {
		s.fail("several references join %s and %s; add via %s or via %s", source.Name, target.Name, links[0].Field, links[i].Field)
	}
	key := s.new.Key(target)
	sharesKey := len(key) > 0 && key[0].Generation == "" || slices.ContainsFunc(pairs, func(p Pair) bool { return p.Old.KeyIndex() >= 0 })
	if len(links) == 0 && len(s.successors[source]) > 0 && !sharesKey {
		s.fail("nothing would say which %s a %s came from; add a reference from one to the other", source.Name, target.Name)
	}
	return links
}

// extractionOrigin adds to l the origin of an extraction, in either direction of a change.
func extractionOrigin(l *lineage.Lineage, c *lineage.Cause, source, target *model.Class, pairs []Pair, links []lineage.Hop) *lineage.Origin {
	member := lineage.Member{New: target, Old: source}
	for _, p := range pairs {
		if p.Old.KeyIndex() >= 0 {
			continue
		}
		if !p.Old.Optional && !p.Old.Container().Optional {
			member.AnyOf = nil
			break
		}
		member.AnyOf = append(member.AnyOf, p.Old)
	}
	if slices.ContainsFunc(links, func(h lineage.Hop) bool { return demanded(l.New, h) }) {
		member.AnyOf = nil
	}
	o := &lineage.Origin{Cause: c, From: l.Old.Hierarchy(source), To: l.New.Hierarchy(target), Extracted: true, Members: []lineage.Member{member}}
	o.Renumber = slices.ContainsFunc(l.Origins, func(other *lineage.Origin) bool { return other.To == o.To })
	l.Origins = append(l.Origins, o)
	return o
}

// demanded reports whether every instance must lead somewhere along h.
func demanded(m *model.Model, h lineage.Hop) bool {
	if !h.Backward {
		return !h.Field.Optional
	}
	return slices.ContainsFunc(m.Referrers(h.Field.Class), func(f model.Field) bool {
		return !f.Stored() && m.StoredEnd(f) == h.Field && !f.Optional
	})
}

// linkValue is the value of the reference between a source and what o extracts from it.
func linkValue(c *lineage.Cause, o *lineage.Origin, link lineage.Hop) *lineage.Value {
	if link.Backward {
		return &lineage.Value{Cause: c, Class: o.Members[0].Old, Only: o}
	}
	return &lineage.Value{Cause: c, Class: o.Members[0].Old, Extraction: o}
}

// inheritKey gives extracted instances the keys of their sources, where they have no other and those fit.
func inheritKey(l *lineage.Lineage, o *lineage.Origin) {
	from, to := o.From.Key(), o.To.Key()
	if o.Group != nil || o.Each.Exists() || sharesKeys(l, o) || len(from) != len(to) {
		return
	}
	for i, g := range to {
		family := lineage.FamilyOf(g.Type)
		fits := from[i].Association == nil && g.Association == nil && (from[i].Type.SQL == g.Type.SQL || family == lineage.Integer && lineage.FamilyOf(from[i].Type) == family)
		if !fits || slices.ContainsFunc(l.Values[g], func(v *lineage.Value) bool { return v.Only == o }) {
			return
		}
	}
	for i, g := range to {
		l.Values[g] = append(l.Values[g], &lineage.Value{Cause: o.Cause, Class: o.Members[0].Old, Only: o, Field: from[i]})
	}
}

// repeats reports whether a unique field would get values that need not be.
func repeats(l *lineage.Lineage, pairs []Pair, links []lineage.Hop) bool {
	shared := len(links) > 0 && !links[0].Backward && !l.New.Unique(links[0].Field)
	return shared && slices.ContainsFunc(pairs, func(p Pair) bool { return l.New.Unique(p.New) && !l.Old.Unique(p.Old) })
}

// group makes o distinct, together with the earlier distinct extractions into its class.
func group(l *lineage.Lineage, o *lineage.Origin, pairs []Pair) {
	o.Group, o.Renumber = &lineage.Group{}, false
	for _, other := range l.Origins {
		if other != o && other.Group != nil && other.Members[0].New == o.Members[0].New {
			o.Group = other.Group
		}
	}
	for _, p := range pairs {
		if g := p.New.Container(); !slices.Contains(o.Group.Fields, g) {
			o.Group.Fields = append(o.Group.Fields, g)
		}
	}
}

func (s *step) groupExtraction(e *extraction, pairs []Pair, links []lineage.Hop) {
	unique := len(links) > 0 && !links[0].Backward && slices.ContainsFunc(pairs, func(p Pair) bool { return s.new.Unique(p.New) })
	if !s.Distinct && !repeats(s.up, pairs, links) && !(unique && len(s.Left) > len(pairs)) {
		return
	}
	switch {
	case len(links) > 0 && links[0].Backward:
		s.fail("a distinct %s has several sources, so %s cannot refer to them; put the reference on %s", e.target.Name, links[0].Field, e.source.Name)
	case len(s.forerunners(e.target)) > 0:
		s.fail("%s has rows already; link the reference to them with on \"…\"", e.target.Name)
	case slices.ContainsFunc(pairs, func(p Pair) bool { return p.New.Association != nil && p.New.Many }):
		s.fail("a to-many association cannot tell distinct rows apart; move it in a statement of its own")
	}
	group(s.up, e.origin, pairs)
}

// undoExtraction takes the extracted values back along the reference.
func (s *step) undoExtraction(e *extraction, links []lineage.Hop) {
	successors := s.Successors(e.source)
	switch key := s.new.Key(e.target); {
	case len(links) == 1:
		if e.back = lineage.Along(s.new, links[0]); links[0].Backward {
			s.narrowWayBack(e)
		}
	case len(links) == 0 && len(successors) == 1 && !e.origin.Renumber && e.origin.Group == nil && len(key) > 0 && key[0].Generation == "" &&
		slices.EqualFunc(key, e.origin.From.Key(), func(g, f model.Field) bool {
			return s.valuesOf(e.origin, g) != nil && s.valuesOf(e.origin, g)[0].Field == f
		}):
		e.back = &lineage.Mapping{Kind: lineage.SameKey, From: successors[0], To: e.target}
	default:
		s.irreversible(s.causes, "no single reference leads from "+string(e.source.Name)+" to "+string(e.target.Name))
		return
	}
	if len(s.forerunners(e.target)) > 0 {
		s.noteDown("the rows that were added to " + string(e.target.Name) + " stay there.")
		return
	}
	s.down.Absorbed[e.target] = append(s.down.Absorbed[e.target], lineage.Absorption{Cause: s.undo, Mapping: e.back.Reverse()})
	for _, link := range links {
		s.down.Fields[link.Field] = spent(s.undo)
	}
	for _, g := range s.new.Key(e.target) {
		s.down.Fields[g] = spent(s.undo)
	}
}

// alsoFor makes a row for each source that has a value of f, which another statement sends there.
// Where that cannot be told from the source alone, every source gets a row.
func (e *extraction) alsoFor(f model.Field, own bool) {
	m := &e.origin.Members[0]
	switch {
	case len(m.AnyOf) == 0 || e.origin.Each.Exists() || f.KeyIndex() >= 0 || slices.Contains(m.AnyOf, f):
	case own && (f.Optional || f.Container().Optional):
		m.AnyOf = append(m.AnyOf, f)
	default:
		m.AnyOf = nil
	}
}
