package templates

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// variant is the constants that tell the rows of one extraction from those of
// others into the same struct, by field.
type variant map[model.Field]model.Expression

// splitComputed parts the targets of an extract into those that take its
// sources, and the last ones, which take its expressions.
func (s *step) splitComputed() (paired, computed []statement.Name) {
	n := len(s.Right) - len(s.Using)
	if !s.require(s.Func == "" && n > 0) {
		return nil, nil
	}
	return s.Right[:n], s.Right[n:]
}

// computeExtracted gives the new instances the values of the statement's expressions.
func (s *step) computeExtracted(e *extraction) {
	_, names := s.splitComputed()
	for i, x := range s.fields(s.new, names) {
		if !s.require(len(x.fields) == 1 && s.new.IsA(e.target, x.class)) {
			return
		}
		g, v := x.fields[0], route{class: e.source, extraction: e}.value(s.cause)
		switch v.SQL = s.sql(s.Using[i]); {
		case !g.Stored() || g.Association != nil && g.Many:
			s.fail("%s has no column of its own; fill an association with link", g)
		case s.Distinct:
			s.fail("an expression cannot tell distinct rows apart; give %s its values with fill", g)
		case g.Association == nil && !g.Many && !g.IsMember() && isLiteral(v.SQL):
			e.variant[g] = v.SQL
		}
		s.claimField(g, e.source)
		s.give(g, v)
	}
}

func isLiteral(sql model.Expression) bool {
	tokens, _ := sqltext.Tokens(strings.TrimPrefix(string(sql), "-"))
	if len(tokens) != 1 {
		return false
	}
	t := tokens[0]
	return t.Kind == sqltext.String || t.Kind == sqltext.Number || t.Kind == sqltext.Word && (t.Name() == "true" || t.Name() == "false")
}

// narrowWayBack makes each source take back the values of its own variant only.
func (s *step) narrowWayBack(e *extraction) {
	for _, other := range s.extractions {
		if other != e && other.target == e.target && related(s.old, other.source, e.source) && other.back != nil &&
			slices.Equal(other.back.Hops, e.back.Hops) && !e.variant.excludes(other.variant) {
			s.irreversible(s.causes, "no constant tells its rows of "+string(e.target.Name)+" from those of another extract")
		}
	}
	var tests []string
	for _, g := range s.new.Visible(e.target) {
		if constant, ok := e.variant[g]; ok {
			tests = append(tests, sqltext.Ident(g.Column)+" = "+string(constant))
			if len(s.forerunners(e.target)) == 0 {
				s.down.Fields[g] = spent(s.undo)
			}
		}
	}
	e.back.Where = model.Expression(strings.Join(tests, " AND "))
}

func (v variant) excludes(other variant) bool {
	for g, constant := range v {
		if rival, ok := other[g]; ok && rival != constant {
			return true
		}
	}
	return false
}

// sharesKeys reports whether an earlier origin makes instances of o's hierarchy
// from the same ones, so that both would take the same keys.
func sharesKeys(l *lineage.Lineage, o *lineage.Origin) bool {
	return o.Renumber && slices.ContainsFunc(l.Origins, func(other *lineage.Origin) bool {
		return other != o && other.To == o.To && other.From == o.From && !l.Old.Disjoint(other.Members[0].Old, o.Members[0].Old)
	})
}
