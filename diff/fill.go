package diff

import (
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// askFills asks for the values of the new fields that existing rows cannot do without.
// Any value would be invented, so no choice is Safe.
func askFills(q *inquiry) []question {
	var questions []question
	for _, g := range q.account.Unfilled {
		asked := question{subject: fieldName(g), final: true, text: fmt.Sprintf("%s needs a value in the rows that are there. Where does it come from?", g)}
		// A mapping starts from one kind of row, so it cannot fill a struct that several are brought into.
		mappable := len(groupBy(q.forerunners(g.Class), q.Old.Hierarchy)) <= 1
		if g.Association != nil && mappable {
			q.offerLinks(&asked, g, model.Field{})
		}
		fill := state(statement.Fill, fieldName(g))
		asked.offer(false, []string{unfilledReason(q.New, g)}, computed(fill))
		if mappable {
			q.offerCopies(&asked, g)
		}
		for _, sql := range q.plainValues(g) {
			fill.Using = []model.Expression{sql}
			asked.offer(false, []string{"the same value for every row"}, fill)
		}
		questions = append(questions, asked)
	}
	return questions
}

func unfilledReason(m *model.Model, g model.Field) string {
	if m.Unique(g) || g.KeyIndex() >= 0 {
		return "it is unique, so the rows cannot share a zero value"
	}
	return "it is required, and has neither a default nor a zero value to store"
}

func (q *inquiry) plainValues(g model.Field) []model.Expression {
	switch enum := q.New.Enum(g.Type.Enum); {
	case g.Many || q.New.Unique(g):
	case lineage.FamilyOf(g.Type) == lineage.Moment:
		return []model.Expression{"now()"}
	case enum != nil && len(enum.Values) > 0:
		return []model.Expression{model.Expression(sqltext.Literal(enum.Values[0].Label))}
	}
	return nil
}

// offerCopies offers the fields of g's name and type in the structs that its own refers to.
func (q *inquiry) offerCopies(asked *question, g model.Field) {
	c := q.predecessor(g.Class)
	if c == nil {
		return
	}
	for _, reference := range q.Old.Visible(c) {
		if other := q.Old.Target(reference); other != nil && other != c && reference.Stored() && !reference.Many {
			if p := (pair{Old: q.Old.Field(other, g.Name), New: g}); p.Old.Exists() && p.Old.KeyIndex() < 0 && q.sameType(p) {
				asked.offer(false, []string{"same name and type"}, mapped(pairwise(statement.Copy, []pair{p}), via(fieldName(reference))))
			}
		}
	}
}

// offerLinks offers ways to fill the reference g. former is the field that had its name, if one did.
func (q *inquiry) offerLinks(asked *question, g, former model.Field) {
	link := state(statement.Link, fieldName(g))
	reason := "it is required, and nothing says which " + string(g.Association.Target) + " each row refers to"
	if former.Exists() {
		reason = "it was " + typeName(former) + ", so its values do not say which " + string(g.Association.Target) + " each row refers to"
	}
	asked.offer(false, []string{reason}, mapped(link, someMapping))
	source, target := q.predecessor(g.Class), q.predecessor(q.New.Target(g))
	if source != nil && target != nil {
		for _, w := range slices.Concat(q.ways(source, target, q.profile(g).words), q.lookups(former, target)) {
			asked.offer(false, []string{w.evidence}, mapped(link, w.mapping))
		}
	}
	if target == nil {
		asked.offer(false, []string{"no row gets one, which will do if there are none"}, mapped(link, statement.Mapping{Kind: statement.None}))
	}
}

// lookups returns the mappings that find a former value among the unique values of target.
func (q *inquiry) lookups(former model.Field, target *model.Class) []way {
	var ways []way
	for _, f := range target.Fields() {
		if former.Exists() && former.Association == nil && columnOf(former) != "" && f.Association == nil && q.Old.Unique(f) && lineage.FamilyOf(f.Type) == lineage.FamilyOf(former.Type) {
			ways = append(ways, way{mapping: join{[]model.Field{former}, []model.Field{f}}.condition(former.Class), evidence: f.String() + " is unique and of the same type"})
		}
	}
	return ways
}
