package diff

import (
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
)

// fieldCandidates compares each gone field with the new ones that it may have become, in any struct.
func (q *inquiry) fieldCandidates() []candidate[model.Field] {
	var all []candidate[model.Field]
	if len(q.account.New) == 0 && !slices.ContainsFunc(q.rest().shrunk, func(c *model.Class) bool { return len(q.vacancies(c))+len(q.offshoots(c)) > 0 }) {
		return nil
	}
	for _, c := range q.rest().shrunk {
		all = append(all, q.inPlace(c)...)
		all = append(all, q.elsewhere(c)...)
	}
	return all
}

// inPlace returns the candidates that stay with their rows.
func (q *inquiry) inPlace(c *model.Class) []candidate[model.Field] {
	vacancies := q.vacancies(c)
	if len(vacancies) == 0 {
		return nil
	}
	places := q.layout(c, q.successor(c), vacancies)
	features := func(f model.Field) []string {
		p := q.profile(f)
		return slices.Concat([]string{"", fmt.Sprint(places[f].after, places[f].all), "json " + p.tag.Wire, storageOf(f)}, p.words, p.spellings)
	}
	index := newFeatureIndex(vacancies, features)
	var all []candidate[model.Field]
	for _, f := range q.rest().gone[c] {
		for _, g := range distinct(append(index.sharing(append(features(f), q.past().rewrittenAs(bare(f.Name))...)), q.pointedTo(f)...)) {
			p := pair{Old: f, New: g}
			// A reference to another struct is never the old one renamed.
			if !q.sameRows(p) || q.affinity(p) == foreign && !q.keepsName(p) {
				continue
			}
			candidate := q.compareFields(p)
			candidate.add(places.compare(f, g))
			if q.affinity(p) == foreign { // it yields to the extraction that the new reference links
				candidate.points = min(candidate.points, likely+tieMargin+1)
			}
			all = append(all, candidate)
		}
	}
	return all
}

func (q *inquiry) keepsName(p pair) bool {
	return p.New.Answers(p.Old.Name) || p.New.Answers(p.Old.Alias)
}

// pointedTo returns the new fields that a hint or the history leads to from f.
func (q *inquiry) pointedTo(f model.Field) []model.Field {
	fields := fieldsNamed(q.New, q.past().trail(q).reached[fieldName(f)].name)
	for _, h := range q.openHints() {
		if h.Old == f {
			fields = append(fields, h.New)
		}
	}
	return filter(fields, func(g model.Field) bool { return q.rest().isNew[g] })
}

// layout places the gone fields of c and those of d that are open.
func (q *inquiry) layout(c, d *model.Class, open []model.Field) layout[model.Field] {
	r, isOpen := q.rest(), setOf(open)
	var old, new []slot[model.Field]
	for _, f := range c.Fields() {
		anchor := string(f.Name)
		if to, renamed := r.carriedTo[fieldName(f)]; renamed {
			_, name := splitName(q.New, to)
			anchor = string(name)
		}
		old = append(old, slot[model.Field]{f, r.isGone[f], anchor, kindOf(f)})
	}
	for _, g := range d.Fields() {
		new = append(new, slot[model.Field]{g, isOpen[g], string(g.Name), kindOf(g)})
	}
	return newLayout(old, new)
}

func surrogate(f model.Field) bool { return f.Name == "ID" && f.KeyIndex() >= 0 }

func kindOf(f model.Field) string {
	if f.Association != nil {
		return "reference"
	}
	return typeName(f)
}

// destination is a class that fields of an old one may have gone to, and how likely that is at all.
type destination struct {
	class  *model.Class
	fields []model.Field
	points int
	// along says that other fields go there too, or that it is new and linked, so that positions mean something.
	along bool
}

// elsewhere returns the candidates in other structs.
func (q *inquiry) elsewhere(c *model.Class) []candidate[model.Field] {
	r := q.rest()
	var all []candidate[model.Field]
	near := map[*model.Class]bool{}
	for _, to := range q.destinations(c) {
		near[to.class] = true
		all = append(all, q.towards(c, to)...)
	}
	for _, f := range r.gone[c] {
		namesakes := filter(r.named[f.Name], func(model.Field) bool { return len(r.named[f.Name]) <= commonplace })
		for _, g := range distinct(append(namesakes, q.pointedTo(f)...)) {
			if p := (pair{Old: f, New: g}); !near[g.Class] && !q.sameRows(p) && f.KeyIndex() < 0 && q.affinity(p) != foreign {
				candidate := q.compareFields(p)
				candidate.add(unrelatedStruct, "")
				if q.common(f.Name) {
					candidate.add(commonName, "many structs have such a field")
				}
				all = append(all, candidate)
			}
		}
		for _, g := range q.opposites(f) {
			candidate := candidate[model.Field]{old: f, new: g}
			candidate.add(likely+tieMargin, "it joins the same two structs, the other way round")
			if namedAfterTarget(f) || namedAfterTarget(g) {
				candidate.add(rareType, "")
			}
			all = append(all, candidate)
		}
	}
	return all
}

func (q *inquiry) destinations(c *model.Class) []destination {
	r := q.rest()
	var all []destination
	seen := map[*model.Class]bool{nil: true, q.successor(c): true}
	add := func(to destination) {
		if !seen[to.class] && len(to.fields) > 0 {
			seen[to.class], all = true, append(all, to)
		}
	}
	for _, o := range q.offshoots(c) {
		add(destination{o.target, q.room(o, c), 0, true})
	}
	for _, j := range q.joins(q.New, q.successor(c)) {
		if d := j.other(q.successor(c)); len(q.forerunners(d)) == 0 {
			add(destination{d, filter(r.new[d], func(g model.Field) bool { return !slices.Contains(j.from, g) && !slices.Contains(j.to, g) }), relatedStruct, false})
		}
	}
	others := neighbours(q.Old, c)
	for _, j := range q.joins(q.Old, c) {
		others = append(others, j.other(c))
	}
	for _, other := range others {
		add(destination{q.successor(other), r.new[q.successor(other)], relatedStruct, false})
	}
	return all
}

func (q *inquiry) towards(c *model.Class, to destination) []candidate[model.Field] {
	r := q.rest()
	party := filter(c.Fields(), func(f model.Field) bool {
		d, _ := splitName(q.New, r.carriedTo[fieldName(f)])
		return d == to.class || r.isGone[f] && f.KeyIndex() < 0 && slices.Contains(to.fields, to.class.Field(f.Name))
	})
	var places layout[model.Field]
	if len(party) > 0 || to.along {
		places = q.layout(c, to.class, to.fields)
	}
	var all []candidate[model.Field]
	for _, f := range r.gone[c] {
		company := len(party) > 0 && only(party) != f
		for _, g := range to.fields {
			p := pair{Old: f, New: model.Field{Class: to.class, Property: g.Property}}
			if q.affinity(p) == foreign || surrogate(f) || surrogate(g) || q.sameRows(p) {
				continue
			}
			candidate := q.compareFields(p)
			candidate.add(to.points, "")
			points, text := places.compare(f, g)
			switch {
			case company:
				candidate.add(-to.points, "other fields go there too")
			case to.along:
				points = min(points, nearPosition)
			default:
				points = 0
			}
			candidate.add(points, text)
			if d := q.successor(c); d != nil && q.New.Field(d, f.Name).Exists() && q.New.Target(q.New.Field(d, f.Name)) == to.class {
				candidate.add(samePosition, "a reference to it takes the field's name")
			}
			all = append(all, candidate)
		}
	}
	return all
}

// seat says which candidates compete for a new field. Several old classes can
// each fill one field of a struct that they are extracted, merged or pulled up into.
func (q *inquiry) seat(c candidate[model.Field]) string {
	if q.predecessor(c.new.Class) != nil && (q.predecessor(c.new.Class) == c.old.Class || !q.sameRows(pair{Old: c.old, New: c.new})) {
		return ""
	}
	return string(c.old.Class.Name) + " " + q.extractionLink(pair{Old: c.old, New: c.new})
}

// extractionLink returns the name of the one of several links that the old field is named after, if any.
func (q *inquiry) extractionLink(p pair) string {
	if len(q.forerunners(p.New.Class)) == 0 {
		if link := q.offshoot(p.Old.Class, p.New.Class).linkFor(p.Old); link.Exists() {
			return string(link.Name)
		}
	}
	return ""
}
