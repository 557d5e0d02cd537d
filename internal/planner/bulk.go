package planner

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/orm"
)

// planBulk picks the cheaper forms of writing to a table that stays, where every row is written or many arrive.
// Batches work beside the old application, which needs the table as it is.
func (p *planner) planBulk() {
	if p.stages != nil && p.stages.batched {
		return
	}
	for _, t := range p.tables {
		if t.from == nil {
			continue
		}
		columns, changes := t.updated()
		everyRow := and(t.stay.q.where, t.stay.rows, changes) == always
		switch {
		case everyRow && !t.gains() && !slices.ContainsFunc(columns, func(c *column) bool { return !t.followsFromRow(c) }):
			for _, c := range columns {
				c.rewritten = true
			}
		case everyRow || len(t.arrivals) > 0:
			p.shedIndexes(t)
		}
	}
}

// followsFromRow reports whether a new column's value needs only columns that its row still has after the drops.
// ALTER … USING can then fill it, in a fresh file with no dead rows, and in one pass with the changes of type.
func (t *table) followsFromRow(c *column) bool {
	rest := c.value.sql
	for _, other := range t.columns {
		if other.fate == kept || other.fate == retyped {
			rest = strings.ReplaceAll(rest, t.qualified(other.from), "")
		}
	}
	return c.fate == added && rest != c.value.sql && readsNothing(rest)
}

// shedIndexes has the plain indexes of t dropped before the load and built after it, which beats keeping them up row by row.
// They stay if the author's subquery may need them, or if the table has things about it that the model does not say.
func (p *planner) shedIndexes(t *table) {
	if adopted := t.from.Adopted(); p.readByUser[t.from] || len(adopted.Columns)+len(adopted.Objects) > 0 {
		return
	}
	for _, old := range t.from.Constraints {
		if new := p.survivors[old]; old.Kind == orm.Index && new != nil {
			delete(p.survivors, old)
			delete(p.survivors, new)
		}
	}
}
