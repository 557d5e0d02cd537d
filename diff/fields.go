package diff

import (
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/likeness"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// journey is the kind of statement that takes an old field to a new one.
type journey int

const (
	renamed journey = iota
	converted
	relinked
	turned
	moved
	extracted
)

func (q *inquiry) journey(p pair) journey {
	switch own := q.sameRows(p); {
	case own && q.affinity(p) == foreign && p.New.Association != nil:
		return relinked
	case own && (q.affinity(p) == foreign || q.negated(p) || q.transformed(p) != ""):
		return converted
	case own:
		return renamed
	case slices.Contains(q.opposites(p.Old), p.New):
		return turned
	case len(q.forerunners(p.New.Class)) == 0 && !slices.Contains(q.rest().sources[p.New.Class], p.Old.Class):
		return extracted
	}
	return moved
}

type fieldRanking = ranking[model.Field]

func pairOf(c candidate[model.Field]) pair { return pair{Old: c.old, New: c.new} }

// askFields asks what became of each gone field. Fields that seem to share a fate share a question.
func askFields(q *inquiry) []question {
	r := q.rest()
	if len(r.shrunk) == 0 {
		return nil
	}
	ranked := rank(q.fieldCandidates(), q.seat)
	var gone []model.Field
	for _, c := range r.shrunk {
		if !r.ended[c] {
			gone = append(gone, r.gone[c]...)
		}
	}
	compounds := q.compounds(gone, ranked)
	var questions []question
	for _, party := range groupBy(gone, func(f model.Field) fate { return q.fate(f, ranked, compounds[f]) }) {
		f := party[0]
		asked := question{subject: fieldName(f), text: q.goneText(party)}
		switch {
		case compounds[f] != nil && compounds[f].first:
			asked.offer(false, compounds[f].evidence, compounds[f].statement)
		case len(party) > 1 && !ranked[f].matched:
			object, _ := objectOf(f)
			asked.subject, asked.text = fieldName(object), q.goneText([]model.Field{object})
			asked.offerRemovals(asked.subject)
		case len(party) > 1:
			q.offerTogether(&asked, party, ranked)
		}
		q.offerFatesOf(&asked, f, ranked[f], compounds[f])
		if first := ranked[f]; first.sure() && q.journey(pairOf(first.candidates[0])) == renamed {
			asked.follows, _ = q.followed(pairOf(first.candidates[0]))
		}
		questions = append(questions, asked)
	}
	return questions
}

// fate is equal for the fields that one answer can settle.
type fate struct {
	alone    model.Field
	compound *compound
	journey  journey
	edit     likeness.Edit
	from, to *model.Class
	link     string
}

func (q *inquiry) fate(f model.Field, ranked map[model.Field]fieldRanking, c *compound) fate {
	if c != nil && c.first {
		return fate{compound: c}
	}
	r := ranked[f]
	if !r.matched {
		_, parts := objectOf(f)
		if len(parts) > 0 && !slices.ContainsFunc(parts, func(part model.Field) bool { return !q.rest().isGone[part] || ranked[part].matched }) {
			return fate{alone: parts[0]}
		}
		return fate{alone: f}
	}
	p := pairOf(r.candidates[0])
	switch j := q.journey(p); {
	case j == extracted, j == moved && r.sure() && q.transformed(p) == "":
		return fate{journey: j, from: p.Old.Class, to: p.New.Class, link: q.extractionLink(p)}
	case j == renamed && r.sure():
		from, to := q.followed(p)
		return fate{edit: likeness.Between(q.profile(p.Old).words, q.profile(p.New).words), from: from, to: to}
	}
	return fate{alone: f}
}

func (q *inquiry) goneText(party []model.Field) string {
	f := party[0]
	if len(party) > 1 {
		return fmt.Sprintf("%s and %d more are gone. What becomes of their values?", f, len(party)-1)
	}
	if i := slices.IndexFunc(q.account.Unfit, func(p pair) bool { return p.Old == f }); i >= 0 {
		return fmt.Sprintf("%s changes from %s to %s. What becomes of its values?", f, typeName(f), typeName(q.account.Unfit[i].New))
	}
	return fmt.Sprintf("%s is gone. What becomes of its values?", f)
}

// offerTogether offers the first choices of several fields as one.
func (q *inquiry) offerTogether(asked *question, party []model.Field, ranked map[model.Field]fieldRanking) {
	pairs, sure := make([]pair, len(party)), true
	for i, f := range party {
		pairs[i], sure = pairOf(ranked[f].candidates[0]), sure && ranked[f].sure()
	}
	evidence := ranked[party[0]].candidates[0].evidence()
	switch q.journey(pairs[0]) {
	case extracted:
		q.offerExtractions(asked, sure, evidence, pairs)
		if kept := filter(pairs, q.keepsName); len(kept) > 0 {
			q.offerExtractions(asked, false, []string{"only the fields that keep their names"}, kept)
		}
	case moved:
		q.offerMoves(asked, sure, evidence, pairwise(statement.Move, pairs), pairs[0])
	default:
		var renames []statement.Statement
		for _, p := range wholes(pairs) {
			renames = append(renames, pairwise(statement.Rename, []pair{p}))
		}
		edit := likeness.Between(q.profile(pairs[0].Old).words, q.profile(pairs[0].New).words)
		asked.offer(sure, append(evidence, fmt.Sprintf("%d fields have %s", len(pairs), edit)), renames...)
	}
}

func (q *inquiry) offerFatesOf(asked *question, f model.Field, r fieldRanking, c *compound) {
	if !r.matched {
		asked.offer(false, []string{"no new field is much like it", "stops if it holds data"}, state(statement.Drop, fieldName(f)))
	}
	for i, candidate := range r.candidates {
		q.offerJourney(asked, i == 0 && r.sure(), candidate)
	}
	if c != nil {
		asked.offer(false, c.evidence, c.statement)
	}
	asked.offerRemovals(fieldName(f))
}

func (q *inquiry) offerJourney(asked *question, sure bool, c candidate[model.Field]) {
	p, evidence := pairOf(c), c.evidence()
	one := []pair{p}
	switch q.journey(p) {
	case renamed:
		asked.offer(sure, evidence, pairwise(statement.Rename, one))
		if !q.sameType(p) && len(asked.options) == 1 {
			asked.offer(false, []string{"if a cast does not give the new values"}, computed(pairwise(statement.Convert, one)))
		}
	case converted:
		q.offerConversion(asked, evidence, p)
	case relinked:
		q.offerLinks(asked, p.New, p.Old)
	case turned:
		asked.offer(sure, evidence, pairwise(statement.Move, one))
	case extracted:
		q.offerExtractions(asked, sure, evidence, one)
	case moved:
		if reason := q.transformed(p); reason != "" {
			q.offerMoves(asked, false, append(slices.Clip(evidence), reason), computed(pairwise(statement.Convert, one)), p)
		}
		q.offerMoves(asked, sure, evidence, pairwise(statement.Move, one), p)
	}
}
