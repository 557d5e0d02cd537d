package planner

import (
	"reflect"
	"slices"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// matchConstraints finds the old constraints and indexes that can stay in place, perhaps under another name.
func (p *planner) matchConstraints() {
	for _, foreign := range []bool{false, true} { // a foreign key needs the key that it refers to
		for _, t := range p.tables {
			if t.from == nil {
				continue
			}
			for _, sameName := range []bool{true, false} {
				for _, old := range t.from.Constraints {
					if (old.Kind == orm.ForeignKey) == foreign && p.survivors[old] == nil && p.undisturbed(t, old) {
						p.matchConstraint(t, old, sameName)
					}
				}
			}
		}
	}
}

func (p *planner) matchConstraint(t *table, old *orm.Constraint, sameName bool) {
	for _, new := range t.Constraints {
		if p.survivors[new] == nil && (!sameName || new.Name == old.Name) && p.sameConstraint(t, old, new) {
			p.survivors[old], p.survivors[new] = new, old
			return
		}
	}
}

// undisturbed reports whether the data can be moved while the old constraint is in force.
func (p *planner) undisturbed(t *table, old *orm.Constraint) bool {
	if !p.columnsStay(t, old, old.Columns) {
		return false
	}
	switch old.Kind {
	case orm.Index:
		return true
	case orm.PrimaryKey:
		return !t.gains() || !t.restored && !t.loses() && p.onlyKeptRows(t) && p.distinctKeys(t.Table) && !slices.ContainsFunc(t.Constraints, func(c *orm.Constraint) bool {
			return t.Class == nil && c.Kind == orm.ForeignKey && !p.distinctKeys(c.References) // until a guard has looked at those
		})
	case orm.ForeignKey:
		target := p.continued[old.References]
		return !t.gains() && target != nil && !target.loses() && p.columnsStay(target, old, old.ReferencedColumns) &&
			slices.ContainsFunc(old.References.Constraints, func(c *orm.Constraint) bool {
				return c.Kind <= orm.UniqueIndex && slices.Equal(c.Columns, old.ReferencedColumns) && p.survivors[c] != nil
			})
	}
	return !t.gains()
}

// onlyKeptRows reports whether the rows that arrive in t get their keys in the column that the old ones have theirs in.
func (p *planner) onlyKeptRows(t *table) bool {
	return !slices.ContainsFunc(t.Key, func(name string) bool { return t.column(name).fate != kept || !t.column(name).filled })
}

func (p *planner) columnsStay(t *table, c *orm.Constraint, names []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool {
		heir := t.heir(name)
		if heir == nil || heir.fate == overwritten && c.Kind != orm.Index {
			return true
		}
		from, to := p.columnType(heir.from), p.columnType(heir.Column)
		if c.Condition != "" || c.Parts != nil { // PostgreSQL stores an expression with its casts and labels resolved
			return from.unbounded() != to.unbounded() || from.enum.relabelled() || heir.fate == retyped && !widens(from, to)
		}
		return heir.fate == retyped && c.Kind != orm.Index && !widens(from, to)
	})
}

// now returns the name that an old column of t has afterwards.
func (t *table) now(old string) string {
	if heir := t.heir(old); heir != nil {
		return heir.Name
	}
	if t.from.Column(old) != nil {
		return "lockstep_gone"
	}
	return old
}

func (p *planner) sameConstraint(t *table, old, new *orm.Constraint) bool {
	if old.Kind != new.Kind || old.Method != new.Method || len(old.Columns) != len(new.Columns) {
		return false
	}
	if old.Kind == orm.ForeignKey {
		target := p.continued[old.References]
		if target.Table != new.References || !slices.Equal(mapped(old.ReferencedColumns, target.now), new.ReferencedColumns) ||
			old.OnDelete != new.OnDelete || old.OnUpdate != new.OnUpdate || old.Deferred != new.Deferred {
			return false
		}
	}
	same := func(old, new string) bool {
		return old == "" && new == "" || sqltext.Same(sqltext.Rename(old, t.now), new)
	}
	return (old.Kind == orm.Check || slices.Equal(mapped(old.Columns, t.now), new.Columns)) && same(old.Condition, new.Condition) &&
		slices.EqualFunc(old.Parts, new.Parts, func(a, b orm.IndexPart) bool {
			return a.Descending == b.Descending && a.Options == b.Options && (a.Column == "" && b.Column == "" || t.now(a.Column) == b.Column) && same(a.Expression, b.Expression)
		})
}

// dropConstraints drops those that do not survive, foreign keys first.
func (p *planner) dropConstraints() {
	for _, foreign := range []bool{true, false} {
		for _, old := range p.old.Tables {
			for _, c := range old.Constraints {
				if (c.Kind == orm.ForeignKey) != foreign || p.survivors[c] != nil {
					continue
				}
				if p.continued[old] != nil || foreign && p.inTheWay(c) {
					p.alters(old)
					p.alters(c.References)
					p.add(Clear, ddl.DropConstraint(old.Name, c))
				}
			}
		}
	}
}

// inTheWay reports whether the foreign key of a table that will be dropped holds up a change to its target before then.
func (p *planner) inTheWay(c *orm.Constraint) bool {
	target := p.continued[c.References]
	if p.alters(c.References); target == nil {
		return false
	}
	return target.loses() || slices.ContainsFunc(c.References.Constraints, func(k *orm.Constraint) bool { return k.Kind <= orm.UniqueIndex && p.survivors[k] == nil })
}

// addConstraints adds the new ones after the load, foreign keys last.
func (p *planner) addConstraints() {
	for _, foreign := range []bool{false, true} {
		for _, t := range p.tables {
			var checks []*orm.Constraint
			for _, c := range t.Constraints {
				inline := t.empty() && (c.Kind == orm.PrimaryKey || c.Kind == orm.Unique || c.Kind == orm.Check)
				if (c.Kind == orm.ForeignKey) != foreign || p.survivors[c] != nil || inline {
					continue
				}
				if c.Kind == orm.Check {
					checks = append(checks, c)
				} else {
					p.add(Constrain, ddl.AddConstraint(t.Name, c))
				}
				if foreign {
					p.shared[p.tableOf[c.References].from] = true
				}
				if p.shared[t.from] = true; c.Kind == orm.PrimaryKey || c.Kind == orm.Unique || c.Kind == orm.Check {
					p.alters(t.from)
				}
			}
			if len(checks) > 0 {
				p.add(Constrain, ddl.AddChecks(t.Name, checks))
			}
		}
	}
}

// untouched reports whether nothing happens to an old table that a trigger or a view would mind.
func (p *planner) untouched(old *orm.Table) bool {
	t := p.continued[old]
	return t != nil && t.Name == old.Name && !t.written() && len(t.dropped()) == 0 &&
		!slices.ContainsFunc(t.columns, func(c *column) bool {
			return c.fate == retyped || c.from != nil && (c.from.Name != c.Name || p.columnType(c.Column).enum.relabelled())
		})
}

func (p *planner) allUntouched(tables []*orm.Table) bool {
	return !slices.ContainsFunc(tables, func(t *orm.Table) bool { return !p.untouched(t) })
}

// matchRules finds the rules and views that stay as they are.
func (p *planner) matchRules() {
	p.staying = map[string]bool{}
	rules, views := map[string]*orm.Rule{}, map[string]*orm.View{}
	for _, r := range p.new.Rules {
		rules[r.Name] = r
	}
	for _, v := range p.new.Views {
		views[v.Name] = v
	}
	for _, r := range p.old.Rules {
		p.staying[r.Name] = rules[r.Name] != nil && reflect.DeepEqual(r.Create, rules[r.Name].Create) && p.allUntouched(r.Tables)
	}
	for _, v := range p.old.Views {
		p.staying[v.Name] = views[v.Name] != nil && v.Query == views[v.Name].Query && !slices.ContainsFunc(v.Tables, func(old *orm.Table) bool {
			t := p.continued[old]
			return t == nil || t.Name != old.Name || slices.ContainsFunc(sqltext.Names(v.Query), func(name string) bool {
				return old.Column(name) != nil && (t.now(name) != name || t.heir(name).fate == retyped)
			})
		})
	}
}

func (p *planner) dropRules() {
	for _, v := range slices.Backward(p.old.Views) {
		if !p.staying[v.Name] {
			p.harmless(Clear, "DROP VIEW "+sqltext.Ident(v.Name))
		}
	}
	for _, r := range p.old.Rules {
		if !p.staying[r.Name] {
			p.add(Clear, r.Drop...)
			for _, t := range r.Tables {
				p.alters(t)
			}
		}
	}
}

func (p *planner) addRules() {
	for _, r := range p.new.Rules {
		if !p.staying[r.Name] {
			p.add(Constrain, r.Create...)
			for _, t := range r.Tables {
				p.shared[p.tableOf[t].from] = true
			}
		}
	}
	for _, v := range p.new.Views {
		if !p.staying[v.Name] {
			p.add(Constrain, ddl.CreateView(v))
		}
	}
}
