package diff

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// extraction is the fields that go from one class to an offshoot by one link.
type extraction struct {
	pairs []pair
	link  model.Field // zero where there is no choice, or it is evident
}

// extractions makes a new struct from fields that keep name and type, or have hints, where a new reference links it.
func extractions(q *inquiry) []proposal {
	var all []extraction
	sources := slices.Clone(q.rest().shrunk)
	for _, h := range q.openHints() {
		sources = append(sources, h.Old.Class)
	}
	for _, c := range distinct(sources) {
		all = append(all, q.evidentExtractions(c)...)
	}
	type together struct {
		target *model.Class
		link   model.Field
	}
	var proposals []proposal
	for _, joint := range groupBy(all, func(e extraction) together { return together{e.pairs[0].New.Class, e.link} }) {
		whole := extraction{link: joint[0].link}
		var evidence []string
		for _, e := range joint {
			whole.pairs = append(whole.pairs, e.pairs...)
		}
		for _, p := range whole.pairs {
			if slices.Contains(q.openHints(), p) {
				evidence = append(evidence, hintEvidence(p.New.Property.Was))
			} else {
				evidence = append(evidence, "same names and types")
			}
		}
		proposals = append(proposals, propose(whole.statement(), append(distinct(evidence), "a new reference links the new struct")...))
	}
	return proposals
}

// evidentExtractions returns none unless every field of c that keeps name and type has one place to go.
func (q *inquiry) evidentExtractions(c *model.Class) []extraction {
	var all []extraction
	uses := map[model.Field]int{}
	for _, o := range q.offshoots(c) {
		if slices.Contains(q.rest().sources[o.target], c) || q.mayBeRenamed(o.target, c) {
			continue
		}
		for _, pairs := range groupBy(q.keptIn(o, c), func(p pair) model.Field { return o.linkFor(p.Old) }) {
			if len(unrivalled(pairs)) < len(pairs) {
				return nil
			}
			all = append(all, extraction{pairs, o.linkFor(pairs[0].Old)})
			for _, p := range pairs {
				if uses[p.Old]++; uses[p.Old] > 1 {
					return nil
				}
			}
		}
	}
	return filter(all, func(e extraction) bool { return !q.mayTakeMore(e, uses) })
}

// keptIn pairs the fields of c with those of the offshoot that have their names and types, or hints that name them.
func (q *inquiry) keptIn(o offshoot, c *model.Class) []pair {
	var pairs []pair
	room := q.room(o, c)
	for _, f := range c.Fields() {
		for _, g := range room {
			p := pair{Old: f, New: model.Field{Class: o.target, Property: g.Property}}
			kept := q.rest().isGone[f] && f.KeyIndex() < 0 && (g.Answers(f.Name) || nestedIn(f, g)) && q.sameType(p) && !q.contested(p)
			if kept || g.Property.Was != "" && slices.Contains(q.openHints(), pair{Old: f, New: g}) {
				pairs = append(pairs, p)
			}
		}
	}
	return pairs
}

// mayTakeMore reports whether another gone field may go along under a new name. All are then
// asked about as one, since which rows are made depends on all the fields that are extracted.
func (q *inquiry) mayTakeMore(e extraction, placed map[model.Field]int) bool {
	source, target := e.pairs[0].Old.Class, e.pairs[0].New.Class
	room := filter(q.room(q.offshoot(source, target), source), func(g model.Field) bool {
		return !slices.ContainsFunc(e.pairs, func(p pair) bool { return p.New.Property == g.Property })
	})
	return slices.ContainsFunc(q.rest().gone[source], func(f model.Field) bool {
		return placed[f] == 0 && slices.ContainsFunc(room, func(g model.Field) bool { return q.affinity(pair{Old: f, New: g}) >= kindred })
	})
}

// mayBeRenamed reports whether the new class d, which is linked to c, may be a
// gone class under a new name. That is asked first, as d would then have rows already.
func (q *inquiry) mayBeRenamed(d, c *model.Class) bool {
	r := q.rest()
	return slices.ContainsFunc(neighbours(q.Old, c), func(other *model.Class) bool { return r.ended[other] }) ||
		slices.ContainsFunc(q.account.GoneClasses, func(gone *model.Class) bool {
			return slices.ContainsFunc(r.new[d], func(g model.Field) bool { return g.KeyIndex() < 0 && gone.Field(g.Name).Exists() })
		})
}

// statement names only the target struct where every field keeps its name.
func (e extraction) statement() statement.Statement {
	s := pairwise(statement.Extract, e.pairs)
	if !slices.ContainsFunc(e.pairs, func(p pair) bool { return p.Old.Name != p.New.Name || group(p.Old.Name) != "" }) {
		s.Right = []statement.Name{className(e.pairs[0].New.Class)}
	}
	if e.link.Exists() {
		s.Mapping = via(fieldName(e.link))
	}
	return s
}

// offerExtractions offers to make a new struct from fields of one old one, once for each link that may lead to it.
func (q *inquiry) offerExtractions(asked *question, sure bool, evidence []string, pairs []pair) {
	source, target := pairs[0].Old.Class, pairs[0].New.Class
	because := func(reason string) []string { return append(slices.Clip(evidence), reason) }
	o := q.offshoot(source, target)
	if slices.ContainsFunc(pairs, func(p pair) bool { return p.Old.Many && !p.New.Many }) {
		sure, evidence = false, because("but it stops on a list of more than one")
	}
	if link := o.linkFor(pairs[0].Old); link.Exists() {
		asked.offer(sure, because("named after "+link.String()), extraction{pairs, link}.statement())
	}
	if len(o.links) == 1 {
		asked.offer(sure, because(o.links[0].String()+" links the new struct"), extraction{pairs: pairs}.statement())
		return
	}
	evident := filter(o.links, namedAfterTarget)
	for _, link := range distinct(append(evident, o.links...)) {
		asked.offer(sure && len(evident) == 1, because(link.String()+" links the new struct"), extraction{pairs, link}.statement())
	}
	if len(o.links) > 0 {
		return
	}
	var intent []templates.Carry
	for _, p := range pairs {
		intent = append(intent, templates.Carry{From: fieldName(p.Old), To: fieldName(p.New)})
	}
	keys, reason := q.sharedKey(source, target)
	if keys != nil {
		evidence = because(reason)
	}
	asked.offer(sure && keys != nil, evidence, extraction{pairs: append(keys, pairs...)}.statement()).intent = intent
}

// sharedKey pairs the key of source with the fields of a new class that hold it though they are no association.
func (q *inquiry) sharedKey(source, target *model.Class) (keys []pair, reason string) {
	for _, j := range q.joins(q.New, target) {
		if j.from[0].Class != target || j.to[0].Class != q.successor(source) {
			continue
		}
		for i, g := range j.from {
			keys = append(keys, pair{Old: q.Old.Field(source, j.to[i].Name), New: g})
		}
		if !slices.ContainsFunc(keys, func(p pair) bool { return !p.Old.Exists() }) {
			return keys, j.from[0].String() + " looks like a key of " + string(source.Name)
		}
		keys = nil
	}
	return nil, ""
}
