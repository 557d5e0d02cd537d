package orm_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// object is the classes of one instance.
type object map[*model.Class]bool

// TestRandomHierarchies offers the database an object of each combination of
// classes. It must take just those that the model allows, and show them in the
// views of just their classes.
func TestRandomHierarchies(t *testing.T) {
	t.Parallel()
	db, random, tried := open(t), rand.New(rand.NewPCG(1, 2)), 0
	for range 16 {
		base := randomHierarchy(random)
		for _, strategy := range []model.Strategy{model.Single, model.Joined, model.Concrete, model.Leaf, model.Kind} {
			m := under(base, strategy)
			s, err := orm.Map(m)
			if err != nil {
				if strategy == model.Joined {
					t.Fatal(err)
				}
				continue
			}
			db.create(t, s)
			for _, o := range objects(m) {
				if inserts := o.inserts(s); len(inserts) > 0 {
					tried++
					db.offer(t, o, inserts, o.allowed(m) && (len(inserts) == 1 || strategy == model.Joined || strategy == model.Concrete))
				}
			}
		}
	}
	if tried < 160 {
		t.Errorf("only %d objects were tried", tried)
	}
}

func (db *database) offer(t *testing.T, o object, inserts []string, allowed bool) {
	db.exec(t, "BEGIN")
	defer db.exec(t, "ROLLBACK")
	_, err := db.conn.Exec(t.Context(), strings.Join(inserts, ";")+"; SET CONSTRAINTS ALL IMMEDIATE")
	if allowed && err != nil || !allowed && violation(err) == nil {
		t.Fatalf("%s\n%q\nallowed: %t, error: %v", describe(db.schema.Model), inserts, allowed, err)
	}
	for _, v := range db.schema.Views {
		if allowed && (db.query(t, "SELECT id FROM "+v.Name) == "1") != o[v.Class] {
			t.Fatalf("%s\n%q\nis wrong in %s", describe(db.schema.Model), inserts, v.Query)
		}
	}
}

func describe(m *model.Model) string {
	var lines []string
	for _, c := range m.Classes {
		lines = append(lines, fmt.Sprintf("%s %s parents=%v abstract=%t role=%t in=%v sets=%v", c.Name, c.Strategy, c.Parents, c.Abstract, c.Role, c.InSets, c.Sets))
	}
	return strings.Join(lines, "\n")
}

func randomHierarchy(random *rand.Rand) *model.Model {
	chance := func(n int) bool { return random.IntN(n) == 0 }
	var cs []*model.Class
	for i := range 6 {
		var parents []string
		if i > 1 || i == 1 && !chance(4) {
			for _, p := range random.Perm(i)[:min(i, 1+random.IntN(4)/3)] {
				parents = append(parents, fmt.Sprint("C", p))
			}
		}
		name := fmt.Sprint("C", i)
		c := class(model.ClassName(name), strings.Join(parents, " "))
		if chance(2) {
			c.Properties = append(c.Properties, value(model.PropertyName("Of"+name), "integer"))
		}
		c.Abstract, c.Views = chance(3), true
		c.Sets = []model.Set{{Name: "In" + name, Complete: chance(2), Overlapping: chance(3)}}
		if c.Role = len(parents) > 0 && chance(4); len(parents) > 0 && chance(3) {
			c.InSets = []string{"In" + parents[0]}
		}
		cs = append(cs, c)
	}
	m := classes(cs...)
	if len(m.Hierarchies()) > 1 || slices.ContainsFunc(cs, func(c *model.Class) bool { return !withAncestors(m, c).disjointSetsHold(m) }) {
		return randomHierarchy(random)
	}
	return m
}

func withAncestors(m *model.Model, cs ...*model.Class) object {
	o := object{}
	for _, c := range cs {
		for _, a := range append(m.Ancestors(c), c) {
			o[a] = true
		}
	}
	return o
}

// objects returns each set of classes that holds its members' ancestors.
func objects(m *model.Model) []object {
	var all []object
	for bits := 1; bits < 1<<len(m.Classes); bits++ {
		var chosen []*model.Class
		for i, c := range m.Classes {
			if bits>>i&1 == 1 {
				chosen = append(chosen, c)
			}
		}
		if o := withAncestors(m, chosen...); len(o) == len(chosen) {
			all = append(all, o)
		}
	}
	return all
}

func (o object) count(cs []*model.Class) int {
	return len(slices.DeleteFunc(slices.Clone(cs), func(c *model.Class) bool { return !o[c] }))
}

func (o object) disjointSetsHold(m *model.Model) bool {
	for c := range o {
		if slices.ContainsFunc(m.Generalizations(c), func(g model.Generalization) bool { return !g.Overlapping && o.count(g.Members) > 1 }) {
			return false
		}
	}
	return true
}

func (o object) allowed(m *model.Model) bool {
	for c := range o {
		if children := m.Children(c); c.Abstract && len(children) > 0 && o.count(children) == 0 {
			return false
		}
		if slices.ContainsFunc(m.Generalizations(c), func(g model.Generalization) bool { return g.Complete && o.count(g.Members) == 0 }) {
			return false
		}
	}
	return o.disjointSetsHold(m)
}

// inserts writes o by the traces, with the key 1. It is empty if no rows could say o.
func (o object) inserts(s *orm.Schema) []string {
	var inserts []string
	var said []*model.Class
	for _, t := range s.Tables {
		if !o[t.Class] || t.OwnOnly && o.count(s.Model.Children(t.Class)) > 0 {
			continue
		}
		columns, values := []string{"id"}, []string{"1"}
		said = append(said, t.Class)
		for _, mark := range t.Marks {
			if !o[mark.Class] {
				continue
			}
			if slices.Contains(columns, mark.Column) {
				return nil
			}
			said, columns, values = append(said, mark.Class), append(columns, mark.Column), append(values, sqltext.Literal(cmp.Or(mark.Label, "true")))
		}
		for _, c := range t.Columns {
			if len(c.Fields) > 0 && o[c.Fields[0].Class] {
				columns, values = append(columns, c.Name), append(values, "0")
			}
		}
		inserts = append(inserts, fmt.Sprintf("INSERT INTO %s (%s) VALUES (%s)", t.Name, sqltext.Idents(columns), strings.Join(values, ", ")))
	}
	if len(withAncestors(s.Model, said...)) != len(o) {
		return nil
	}
	return inserts
}
