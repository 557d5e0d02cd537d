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
	for _, s := range q.statements {
		if s.Verb == statement.Fill {
			r.reopen(q, s)
		}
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
	if s.Verb == statement.Extract {
		target, _ := splitName(q.New, s.Right[0])
		for _, name := range s.Left {
			if source, _ := splitName(q.Old, name); !slices.Contains(r.sources[target], source) {
				r.sources[target] = append(r.sources[target], source)
			}
		}
	}
}

// reopen counts a filled field as new. A fill stands in for missing values only, so the field can still be another's new form.
func (r *remnant) reopen(q *inquiry, fill statement.Statement) {
	for _, g := range fieldsNamed(q.New, fill.Left[0]) {
		had := func(c *model.Class) bool { return q.Old.Field(c, g.Name).Exists() }
		if !slices.ContainsFunc(q.forerunners(g.Class), had) && len(r.carriedFrom[fieldName(g)]) == 0 {
			r.addNew(q, g)
		}
	}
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

// unrivalled keeps the pairs that share neither field with another.
func unrivalled(pairs []pair) []pair {
	uses := map[model.Field]int{}
	for _, p := range pairs {
		uses[p.Old]++
		uses[p.New]++
	}
	return filter(pairs, func(p pair) bool { return uses[p.Old] == 1 && uses[p.New] == 1 })
}
