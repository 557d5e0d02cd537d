package diff

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/likeness"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// facts are what is worked out once about the two models, whatever the statements.
type facts struct {
	joins    map[*model.Model]map[*model.Class][]join
	profiles map[*model.Property]*profile
	usage    map[model.PropertyName]int // how many old classes have a field of that name
}

// neighbours returns the classes that an association joins to c.
func neighbours(m *model.Model, c *model.Class) []*model.Class {
	var classes []*model.Class
	for _, f := range m.Visible(c) {
		classes = append(classes, m.Target(f))
	}
	for _, target := range append(m.Ancestors(c), c) {
		for _, f := range m.Referrers(target) {
			classes = append(classes, f.Class)
		}
	}
	return distinct(filter(classes, func(other *model.Class) bool { return other != nil && other != c }))
}

// join relates two classes without an association: by a field that is named
// after the other's key, or by a foreign key over plain values.
type join struct{ from, to []model.Field }

func (j join) other(c *model.Class) *model.Class {
	if j.from[0].Class == c {
		return j.to[0].Class
	}
	return j.from[0].Class
}

// joins returns those that c takes part in, on either side.
func (q *inquiry) joins(m *model.Model, c *model.Class) []join {
	if q.facts.joins == nil {
		q.facts.joins = map[*model.Model]map[*model.Class][]join{q.Old: findJoins(q.Old), q.New: findJoins(q.New)}
	}
	return q.facts.joins[m][c]
}

func findJoins(m *model.Model) map[*model.Class][]join {
	keyed := map[string][]model.Field{}
	for _, c := range m.Classes {
		if key := only(m.Key(c)); key.Exists() && key.Class == c {
			for _, name := range distinct([]string{bare(c.Name) + string(key.Name), bare(c.Name) + "ID"}) {
				keyed[strings.ToLower(name)] = append(keyed[strings.ToLower(name)], key)
			}
		}
	}
	joins := map[*model.Class][]join{}
	add := func(j join) {
		all := slices.Concat(j.from, j.to)
		if len(all) > 0 && !slices.ContainsFunc(all, func(f model.Field) bool { return !f.Exists() || columnOf(f) == "" }) && j.from[0].Class != j.to[0].Class {
			joins[j.from[0].Class], joins[j.to[0].Class] = append(joins[j.from[0].Class], j), append(joins[j.to[0].Class], j)
		}
	}
	for _, c := range m.Classes {
		constrained := map[model.PropertyName]bool{}
		for _, fk := range c.ForeignKeys {
			if target := m.Class(fk.Target); target != nil && len(fk.Properties) == len(fk.References) {
				var j join
				for i, name := range fk.Properties {
					j.from, j.to, constrained[name] = append(j.from, m.Field(c, name)), append(j.to, m.Field(target, fk.References[i])), true
				}
				add(j)
			}
		}
		for _, f := range c.Fields() {
			if f.Association == nil && !f.Many && !constrained[f.Name] && strings.HasSuffix(strings.ToUpper(string(f.Name)), "ID") {
				if key := only(keyed[strings.ToLower(string(f.Name))]); key.Exists() {
					add(join{[]model.Field{f}, []model.Field{key}})
				}
			}
		}
	}
	return joins
}

// condition writes the join for a mapping in which source is src.
func (j join) condition(source *model.Class) statement.Mapping {
	src, dst := j.from, j.to
	if src[0].Class != source {
		src, dst = dst, src
	}
	terms := make([]string, len(src))
	for i := range src {
		terms[i] = "src." + sqlName(columnOf(src[i])) + " = dst." + sqlName(columnOf(dst[i]))
	}
	return statement.Mapping{Kind: statement.On, SQL: model.Expression(strings.Join(terms, " AND "))}
}

// sqlName quotes a column only where it must be after a dot, since quotes in a statement need a backslash.
func sqlName(column string) string {
	if strings.Trim(column, "abcdefghijklmnopqrstuvwxyz_0123456789") == "" && column > "A" {
		return column
	}
	return sqltext.Ident(column)
}

// way is a mapping to offer.
type way struct {
	mapping  statement.Mapping
	evidence string
	sure     bool
}

// ways returns the mappings that may relate two old classes, the likeliest first. name is the field's that is to travel.
func (q *inquiry) ways(source, target *model.Class, name likeness.Words) []way {
	ways := q.associationWays(source, target, name)
	if len(ways) == 0 {
		for _, j := range q.joins(q.Old, source) {
			if j.other(source) == target {
				ways = append(ways, way{j.condition(source), j.from[0].String() + " looks like a key of " + string(j.to[0].Class.Name), true})
			}
		}
	}
	if len(ways) == 0 {
		ways = append(q.chains(source, target), q.chains(target, source)...)
	}
	if len(ways) > 1 {
		for i := range ways {
			ways[i].sure = false
		}
	}
	if len(ways) > 0 {
		return ways[:min(len(ways), maxAlternatives)]
	}
	ways = append(ways, way{mapping: someMapping, evidence: "no association joins the two structs"})
	for _, f := range source.Fields() {
		if g := target.Field(f.Name); g.Exists() && f.KeyIndex() < 0 && columnOf(f) != "" && columnOf(g) != "" && (q.Old.Unique(f) || q.Old.Unique(g)) {
			ways = append(ways, way{mapping: join{[]model.Field{f}, []model.Field{g}}.condition(source), evidence: "both have " + string(f.Name) + ", and it is unique"})
		}
	}
	return ways
}

func (q *inquiry) associationWays(source, target *model.Class, name likeness.Words) []way {
	paths := templates.Paths(q.Old, source, target)
	share := func(path statement.Name) float64 { return likeness.Share(likeness.Split(bare(path)), name) }
	slices.SortStableFunc(paths, func(a, b statement.Name) int { return cmp.Or(cmp.Compare(share(b), share(a)), cmp.Compare(a, b)) })
	var ways []way
	for _, path := range paths {
		ways = append(ways, way{via(path), string(path) + " joins the two structs", true})
	}
	return ways
}

// chains returns the paths of two references from one class to another.
func (q *inquiry) chains(from, to *model.Class) []way {
	var ways []way
	for _, first := range q.Old.Visible(from) {
		if between := q.Old.Target(first); between != nil && first.Stored() && !first.Many {
			for _, second := range q.Old.Visible(between) {
				if q.Old.Target(second) == to && second.Stored() && !second.Many {
					ways = append(ways, way{via(fieldName(first) + "." + statement.Name(second.Name)), "a path leads through " + string(between.Name), true})
				}
			}
		}
	}
	return ways
}

// along makes a move or a copy, which names its association if there is just one.
func (q *inquiry) along(verb statement.Verb, p pair) statement.Statement {
	s := pairwise(verb, []pair{p})
	if target := q.predecessor(p.New.Class); target != nil {
		if path := only(templates.Paths(q.Old, p.Old.Class, target)); path != "" {
			s.Mapping = via(path)
		}
	}
	return s
}
