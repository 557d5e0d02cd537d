package planner

import (
	"slices"
	"strconv"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// renaming is one change of name in a namespace. sql is called once for each statement, in order.
type renaming struct {
	from, to string
	sql      func(from, to string) string
}

// rename orders renamings so that each name is free when it is taken, and breaks cycles with a stand-in.
func (p *planner) rename(all []renaming) {
	holders := map[string]*renaming{}
	for i := range all {
		if all[i].from != all[i].to {
			holders[all[i].from] = &all[i]
		}
	}
	move := func(r *renaming, to string) {
		p.harmless(Reshape, r.sql(r.from, to))
		delete(holders, r.from)
		r.from = to
	}
	for i := range all {
		var chain []*renaming
		for r := &all[i]; r != nil && r.from != r.to; r = holders[r.to] {
			if len(chain) > 0 && r == chain[0] {
				move(r, "lockstep_swap_"+strconv.Itoa(i+1))
				break
			}
			chain = append(chain, r)
		}
		for _, r := range slices.Backward(chain) {
			move(r, r.to)
		}
	}
}

func renamer(kind string) func(from, to string) string {
	return func(from, to string) string {
		return "ALTER " + kind + " " + sqltext.Ident(from) + " RENAME TO " + sqltext.Ident(to)
	}
}

// renameAll gives everything its new name. Tables, indexes, sequences and types share one namespace.
func (p *planner) renameAll() {
	var relations []renaming
	for _, e := range p.enums {
		if e.new != nil {
			relations = append(relations, renaming{e.work, e.new.Name, renamer("TYPE")})
		}
	}
	for _, s := range p.old.Sequences {
		if new := p.sequences[s]; new != nil {
			relations = append(relations, renaming{s.Name, new.Name, renamer("SEQUENCE")})
		}
	}
	locals := make([][]renaming, len(p.tables))
	for i, t := range p.tables {
		if !t.empty() {
			var shared []renaming
			shared, locals[i] = p.renamings(t)
			relations = append(relations, shared...)
		}
	}
	p.rename(relations)
	for i, t := range p.tables {
		if !t.empty() {
			p.rename(p.columnRenamings(t))
			p.rename(locals[i])
		}
	}
}

// renamings returns those of a table and its belongings: in the schema's namespace, and in the table's own.
func (p *planner) renamings(t *table) (shared, local []renaming) {
	name := t.work
	shared = append(shared, renaming{t.work, t.Name, func(from, to string) string {
		p.alters(t.from)
		name = to
		return renamer("TABLE")(from, to)
	}})
	for _, c := range t.columns {
		if c.loose.Generation != "" {
			shared = append(shared, renaming{c.loose.Sequence, c.Sequence, renamer("SEQUENCE")})
		}
	}
	for _, new := range t.Constraints {
		old := p.survivors[new]
		if old == nil || old.Name == new.Name {
			continue
		}
		r := renaming{old.Name, new.Name, func(from, to string) string {
			p.alters(t.from)
			now := *new
			now.Name = from
			return ddl.RenameConstraint(name, &now, to)
		}}
		if new.Kind == orm.Check || new.Kind == orm.ForeignKey {
			local = append(local, r)
		} else {
			shared = append(shared, r)
		}
	}
	return shared, local
}

func (p *planner) columnRenamings(t *table) []renaming {
	var all []renaming
	for _, c := range t.columns {
		if c.fate != constant && c.work != c.Name {
			p.alters(t.from)
			all = append(all, renaming{c.work, c.Name, func(from, to string) string {
				return "ALTER TABLE " + sqltext.Ident(t.Name) + " RENAME COLUMN " + sqltext.Ident(from) + " TO " + sqltext.Ident(to)
			}})
		}
	}
	return all
}
