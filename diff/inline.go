package diff

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/likeness"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// inlinings ends a gone struct in each struct that is joined to it
// and that gains most of its fields, by name and type.
func inlinings(q *inquiry) []proposal {
	var proposals []proposal
	for _, part := range q.account.GoneClasses {
		if len(q.Old.Hierarchy(part).Classes) > 1 || q.mayContinue(part) {
			continue
		}
		p := proposal{evidence: []string{"same names and types", "an association joins the two structs"}}
		for _, other := range neighbours(q.Old, part) {
			paths := templates.Paths(q.Old, part, other)
			if q.successor(other) == nil || slices.ContainsFunc(paths, func(path statement.Name) bool {
				return !q.absorbs(other, part, fieldsNamed(q.Old, path)[0], len(paths) > 1)
			}) {
				continue
			}
			for _, path := range paths {
				p.statements = append(p.statements, mapped(state(statement.Inline, className(part), className(q.successor(other))), via(path)))
			}
		}
		if p.statements != nil {
			proposals = append(proposals, p)
		}
	}
	return proposals
}

// mayContinue reports whether a new struct has a field of the gone one that nothing else gains, and so may be it renamed.
func (q *inquiry) mayContinue(part *model.Class) bool {
	r := q.rest()
	return slices.ContainsFunc(r.gone[part], func(f model.Field) bool {
		return f.KeyIndex() < 0 && len(r.named[f.Name]) > 0 && !slices.ContainsFunc(r.named[f.Name], func(g model.Field) bool { return !r.begun[g.Class] })
	})
}

// content returns what an inlined class has to give: its stored fields but for its surrogate key and the reference.
func (q *inquiry) content(part, other *model.Class) []model.Field {
	return filter(part.Fields(), func(f model.Field) bool {
		joins := slices.ContainsFunc(q.joins(q.Old, part), func(j join) bool { return j.other(part) == other && slices.Contains(j.from, f) })
		return f.Stored() && len(f.Members) == 0 && f.Name != "ID" && f.Generation == "" && q.Old.Target(f) != other && !joins
	})
}

// absorbs reports whether other gains most of part along the reference.
// If that is one of several, the new fields must be named after it.
func (q *inquiry) absorbs(other, part *model.Class, reference model.Field, several bool) bool {
	r, whole, gained, left := q.rest(), q.successor(other), 0, 0
	if reference.Class != part && !r.isGone[reference] {
		return false
	}
	for _, f := range q.content(part, other) {
		if to, _ := splitName(q.New, r.carriedTo[fieldName(f)]); to == whole && !several {
			gained++
			continue
		}
		switch p := (pair{Old: f, New: q.inlinedAs(f, whole, reference)}); {
		case !r.isGone[f]:
		case !p.New.Exists():
			left++
		case !q.sameType(p) || q.contested(p) || several && !strings.HasPrefix(string(p.New.Name), string(reference.Name)):
			return false // the statement would carry it by its name alone
		default:
			gained++
		}
	}
	return gained > 0 && gained >= left
}

// inlinedAs returns the new field of whole that has f's name, perhaps with the reference's or the part's in front.
func (q *inquiry) inlinedAs(f model.Field, whole *model.Class, reference model.Field) model.Field {
	for _, prefix := range []string{string(reference.Name) + ".", string(reference.Name), bare(f.Class.Name) + ".", bare(f.Class.Name), ""} {
		if g := q.New.Field(whole, model.PropertyName(prefix)+f.Name); q.rest().isNew[g] {
			return g
		}
	}
	return model.Field{}
}

// inlineCandidates returns the structs that gain fields like those of a gone one, the likeliest first.
func (q *inquiry) inlineCandidates(part *model.Class) []candidate[*model.Class] {
	r := q.rest()
	others := neighbours(q.Old, part)
	for _, j := range q.joins(q.Old, part) {
		others = append(others, j.other(part))
	}
	related := setOf(others)
	for _, f := range r.gone[part] {
		for _, g := range r.named[f.Name][:min(len(r.named[f.Name]), commonplace)] {
			others = append(others, q.predecessor(g.Class))
		}
	}
	var all []candidate[*model.Class]
	for _, other := range distinct(others) {
		if other == nil || q.successor(other) == nil || len(r.new[q.successor(other)]) == 0 {
			continue
		}
		content := q.content(part, other)
		gained := len(q.likeFields(content, q.successor(other)))
		c := candidate[*model.Class]{old: part, new: q.successor(other)}
		c.add(sharedMembers*gained/max(1, len(content)), fmt.Sprintf("%s gains %d of its %d fields", c.new.Name, gained, len(content)))
		if !related[other] {
			c.points -= sharedMembers / (gained + 1)
		}
		if gained > 0 && c.points >= conceivable {
			all = append(all, c)
		}
	}
	slices.SortStableFunc(all, func(a, b candidate[*model.Class]) int { return b.points - a.points })
	return all[:min(len(all), maxAlternatives)]
}

// likeFields returns those of fields that a new field of whole resembles.
func (q *inquiry) likeFields(fields []model.Field, whole *model.Class) []model.Field {
	return filter(fields, func(f model.Field) bool {
		return slices.ContainsFunc(q.rest().new[whole], func(g model.Field) bool {
			words, p := q.profile(g).words, pair{Old: f, New: g}
			alike := likeness.Within(q.profile(f).words, words) || likeness.Within(likeness.Split(bare(f.Class.Name)), words)
			return alike && q.affinity(p) >= kindred || slices.Contains(q.openHints(), p)
		})
	})
}

func (q *inquiry) offerInlining(asked *question, sure bool, c candidate[*model.Class]) {
	if other := q.predecessor(c.new); other != nil {
		for _, w := range q.ways(c.old, other, nil) {
			asked.offer(sure && w.sure, append(c.evidence(), w.evidence), mapped(state(statement.Inline, className(c.old), className(c.new)), w.mapping))
		}
	}
}
