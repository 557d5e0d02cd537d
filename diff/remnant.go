package diff

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

type pair = templates.Pair

// remnant indexes what an account leaves unexplained, less what the author has claimed.
type remnant struct {
	gone, new map[*model.Class][]model.Field
	// shrunk are the old classes that have gone fields, in the model's order.
	shrunk        []*model.Class
	isGone, isNew map[model.Field]bool
	ended, begun  map[*model.Class]bool                // GoneClasses and NewClasses
	named         map[model.PropertyName][]model.Field // new fields
	// carriedTo and carriedFrom are what the statements say of names.
	carriedTo   map[statement.Name]statement.Name
	carriedFrom map[statement.Name][]statement.Name
	// sources are the old classes that a new one is extracted from.
	sources map[*model.Class][]*model.Class
	// These are made on demand.
	hinted  []pair
	staying featureIndex[*model.Class]
}

func (q *inquiry) rest() *remnant {
	if q.remnant != nil {
		return q.remnant
	}
	r := &remnant{
		gone: map[*model.Class][]model.Field{}, new: map[*model.Class][]model.Field{},
		isGone: map[model.Field]bool{}, isNew: map[model.Field]bool{}, named: map[model.PropertyName][]model.Field{},
		ended: setOf(q.account.GoneClasses), begun: setOf(q.account.NewClasses), sources: map[*model.Class][]*model.Class{},
		carriedTo: map[statement.Name]statement.Name{}, carriedFrom: map[statement.Name][]statement.Name{},
	}
	for _, f := range q.account.Gone {
		if !q.claims.old[fieldName(f)] {
			if len(r.gone[f.Class]) == 0 {
				r.shrunk = append(r.shrunk, f.Class)
			}
			r.gone[f.Class], r.isGone[f] = append(r.gone[f.Class], f), true
		}
	}
	for _, g := range q.account.New {
		r.addNew(q, g)
	}
	for _, s := range q.statements {
		r.note(q, s)
	}
	q.remnant = r
	return r
}

func (r *remnant) addNew(q *inquiry, g model.Field) {
	if g.Exists() && !r.isNew[g] && !q.claims.new[fieldName(g)] {
		r.new[g.Class], r.isNew[g] = append(r.new[g.Class], g), true
		r.named[g.Name] = append(r.named[g.Name], g)
	}
}

func (r *remnant) note(q *inquiry, s statement.Statement) {
	for _, c := range q.account.Carries(s) {
		r.carriedTo[c.From], r.carriedFrom[c.To] = c.To, append(r.carriedFrom[c.To], c.From)
	}
	switch s.Verb {
	case statement.Extract:
		target, _ := splitName(q.New, s.Right[0])
		for _, name := range s.Left {
			if source, _ := splitName(q.Old, name); !slices.Contains(r.sources[target], source) {
				r.sources[target] = append(r.sources[target], source)
			}
		}
	case statement.Fill:
		// A fill stands in for missing values only, so the field can still be another's new form.
		for _, g := range fieldsNamed(q.New, s.Left[0]) {
			inherits := func(c *model.Class) bool { return q.Old.Field(c, g.Name).Exists() }
			if !slices.ContainsFunc(q.account.Predecessors(g.Class), inherits) && !q.carriedByAny(g) {
				r.addNew(q, g)
			}
		}
	}
}

func (q *inquiry) carriedByAny(g model.Field) bool {
	return slices.ContainsFunc(q.statements, func(s statement.Statement) bool {
		return slices.ContainsFunc(q.account.Carries(s), func(c templates.Carry) bool { return c.To == fieldName(g) })
	})
}

// successor returns the one class that an old one continues as, or nil.
func (q *inquiry) successor(c *model.Class) *model.Class {
	successors := q.account.Successors(c)
	if i := slices.IndexFunc(successors, func(d *model.Class) bool { return d.Name == c.Name }); i >= 0 {
		return successors[i]
	}
	return only(successors)
}

// predecessor returns the one class that a new one continues, or nil.
func (q *inquiry) predecessor(d *model.Class) *model.Class { return only(q.account.Predecessors(d)) }

// vacancies returns the new fields that instances of the old class c have and get no value for.
func (q *inquiry) vacancies(c *model.Class) []model.Field {
	d := q.successor(c)
	if d == nil {
		return nil
	}
	r, merged := q.rest(), len(q.account.Predecessors(d)) > 1
	fields := slices.DeleteFunc(q.New.Visible(d), func(g model.Field) bool {
		shared := merged || g.Class != d && !slices.ContainsFunc(q.account.Predecessors(g.Class), func(p *model.Class) bool {
			return q.Old.IsA(c, p) && q.Old.Field(p, g.Name).Exists()
		})
		return !r.isNew[g] && !(shared && !q.Old.Field(c, g.Name).Exists() && q.open(g, c))
	})
	for _, below := range q.New.Descendants(d) {
		fields = append(fields, r.new[below]...)
	}
	return fields
}

// open reports whether g can hold values, and no statement gives it those of c.
func (q *inquiry) open(g model.Field, c *model.Class) bool {
	return g.Stored() && len(g.Members) == 0 && g.KeyIndex() < 0 && !slices.ContainsFunc(q.rest().carriedFrom[fieldName(g)], func(from statement.Name) bool {
		source, _ := splitName(q.Old, from)
		return source != nil && q.Old.IsA(c, source)
	})
}

func setOf[T comparable](items []T) map[T]bool {
	set := make(map[T]bool, len(items))
	for _, item := range items {
		set[item] = true
	}
	return set
}

// only returns the item of a list of one, and else the zero value.
func only[T any](items []T) (item T) {
	if len(items) == 1 {
		item = items[0]
	}
	return item
}

func filter[T any](items []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// groupBy keeps the order of the items, within groups and among their first members.
func groupBy[T any, K comparable](items []T, key func(T) K) [][]T {
	var groups [][]T
	places := map[K]int{}
	for _, item := range items {
		k := key(item)
		if _, known := places[k]; !known {
			places[k], groups = len(groups), append(groups, nil)
		}
		groups[places[k]] = append(groups[places[k]], item)
	}
	return groups
}

// soleMatches pairs the old and new items that are alone on their sides in having a key. The empty key matches nothing.
func soleMatches[T any](old, new []T, oldKey, newKey func(T) string) [][2]T {
	byKey := map[string][]T{}
	for _, item := range new {
		byKey[newKey(item)] = append(byKey[newKey(item)], item)
	}
	var matches [][2]T
	for _, alike := range groupBy(old, oldKey) {
		if k := oldKey(alike[0]); k != "" && len(alike) == 1 && len(byKey[k]) == 1 {
			matches = append(matches, [2]T{alike[0], byKey[k][0]})
		}
	}
	return matches
}

// unrivalled keeps the pairs that share neither field with another.
func unrivalled(pairs []pair) []pair {
	uses := map[model.Field]int{}
	for _, p := range pairs {
		uses[p.Old]++
		uses[p.New]++
	}
	return filter(pairs, func(p pair) bool { return uses[p.Old] == 1 && uses[p.New] == 1 })
}
