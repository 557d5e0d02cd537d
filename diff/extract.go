package diff

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// offshoot is a new class that an old one may have been extracted into.
type offshoot struct {
	target *model.Class
	links  []model.Field // the new references between the two, on either side
}

// offshoots returns the classes without rows of their own that a new reference links to what c becomes.
func (q *inquiry) offshoots(c *model.Class) []offshoot {
	d := q.successor(c)
	if d == nil {
		return nil
	}
	var all []offshoot
	add := func(target *model.Class, link model.Field) {
		if target == nil || !link.Stored() || len(q.forerunners(target)) > 0 || q.New.Hierarchy(target) == q.New.Hierarchy(d) {
			return
		}
		i := slices.IndexFunc(all, func(o offshoot) bool { return o.target == target })
		if i < 0 {
			i, all = len(all), append(all, offshoot{target: target})
		}
		all[i].links = append(all[i].links, link)
	}
	for _, g := range q.New.Visible(d) {
		add(q.New.Target(g), g)
	}
	for _, g := range q.New.Referrers(d) {
		add(g.Class, g)
	}
	return all
}

// room returns the fields of the offshoot that could take values from c.
func (q *inquiry) room(o offshoot, c *model.Class) []model.Field {
	return filter(q.New.Visible(o.target), func(g model.Field) bool {
		natural := g.KeyIndex() >= 0 && g.Generation == "" && g.Name != "ID" && q.rest().begun[o.target]
		return (natural || q.open(g, c)) && !slices.Contains(o.links, g) && !q.claims.new[fieldName(g)]
	})
}

// linkFor returns the link that f is named after, as HomeStreet and Home.Street are after Home.
func (o offshoot) linkFor(f model.Field) model.Field {
	return only(filter(o.links, func(link model.Field) bool {
		return len(o.links) > 1 && link.Class != o.target && strings.HasPrefix(string(f.Name), string(link.Name))
	}))
}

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

func (q *inquiry) evidentExtractions(c *model.Class) []extraction {
	r := q.rest()
	type found struct {
		pair
		link model.Field
	}
	var all []found
	uses := map[found]int{}
	for _, o := range q.offshoots(c) {
		if slices.Contains(r.sources[o.target], c) || q.mayBeRenamed(o.target, c) {
			continue
		}
		for _, g := range q.room(o, c) {
			for _, f := range c.Fields() {
				p := pair{Old: f, New: model.Field{Class: o.target, Property: g.Property}}
				kept := r.isGone[f] && f.KeyIndex() < 0 && (g.Answers(f.Name) || nestedIn(f, g)) && q.sameType(p) && !q.contested(p)
				if kept || g.Property.Was != "" && slices.Contains(q.openHints(), pair{Old: f, New: g}) {
					all = append(all, found{p, o.linkFor(f)})
					uses[found{pair: pair{Old: f}}]++
					uses[found{pair{New: p.New}, o.linkFor(f)}]++
				}
			}
		}
	}
	if slices.ContainsFunc(all, func(x found) bool {
		return uses[found{pair: pair{Old: x.Old}}]+uses[found{pair{New: x.New}, x.link}] > 2
	}) {
		return nil
	}
	var extractions []extraction
	for _, same := range groupBy(all, func(x found) found { return found{pair{New: model.Field{Class: x.New.Class}}, x.link} }) {
		e := extraction{link: same[0].link}
		for _, x := range same {
			e.pairs = append(e.pairs, x.pair)
		}
		extractions = append(extractions, e)
	}
	return extractions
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
	if !slices.ContainsFunc(e.pairs, func(p pair) bool { return p.Old.Name != p.New.Name }) {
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
	o := only(filter(q.offshoots(source), func(o offshoot) bool { return o.target == target }))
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
