package verify

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

func (w *world) keyOf(in *instance) []string {
	if in.key != nil {
		return in.key
	}
	for _, f := range w.Model.Key(in.classes[0]) {
		if s := w.ofField[f]; f.Association != nil {
			in.key = append(in.key, w.keyOf(w.targets(in, f)[0])...)
		} else if st := w.choices[s]; st == plain {
			in.key = append(in.key, w.value(s, uniform, seed{n: in.id}))
		} else {
			in.key = append(in.key, w.value(s, st, seed{f.Class.Table, s.column.Name, in.n}))
		}
	}
	return in.key
}

func (w *world) add(t *orm.Table, columns, values []string) *row {
	r := &row{t, map[string]string{}}
	r.set(columns, values)
	w.rows = append(w.rows, r)
	return r
}

func (r *row) set(columns, values []string) {
	for i, name := range columns {
		r.values[name] = values[i]
	}
}

func (w *world) write(in *instance) {
	for _, t := range w.ClassTables(w.Model.Hierarchy(in.classes[0])) {
		if in.rows[t] == nil {
			continue
		}
		in.rows[t] = w.add(t, t.Key, w.keyOf(in))
		for _, m := range t.Marks {
			if in.is(m.Class) && m.Label == "" {
				in.rows[t].values[m.Column] = "true"
			} else if in.is(m.Class) {
				in.rows[t].values[m.Column] = sqltext.Literal(m.Label)
			}
		}
	}
	for _, f := range w.fields(in) {
		for _, place := range w.Places(f) {
			if in.rows[place.Home.Table] == nil || f.KeyIndex() >= 0 {
				continue
			}
			if f.Association != nil {
				w.writeLinks(in, f, place)
			} else {
				w.writeValues(in, f, place)
			}
		}
	}
}

func (w *world) writeLinks(in *instance, f model.Field, place orm.Place) {
	for _, to := range w.targets(in, f) {
		r := in.rows[place.Table]
		if r == nil {
			r = w.add(place.Table, place.Owner, w.keyOf(in))
		}
		if i := slices.IndexFunc(place.Targets, func(t orm.Target) bool { return to.rows[t.Table] != nil }); i >= 0 {
			r.set(place.Targets[i].Columns, w.keyOf(to))
		}
	}
}

func (w *world) writeValues(in *instance, f model.Field, place orm.Place) {
	s := w.ofField[f]
	st, from := w.choices[s], seed{f.Class.Table, string(f.Name), in.n}
	if place.Table.Class != nil {
		in.rows[place.Table].values[place.Column] = w.value(s, st, from)
		return
	}
	for i, element := range w.elements(s, st, from) {
		w.add(place.Table, slices.Concat(place.Owner, []string{place.Position, place.Column}), slices.Concat(w.keyOf(in), []string{strconv.Itoa(i + 1), sqltext.Literal(element)}))
	}
}

// value returns SQL for a whole column.
func (l *layout) value(s *slot, st style, from seed) string {
	switch {
	case st == null:
		return "NULL"
	case s.column.Array || strings.HasSuffix(string(s.column.Type), "[]"):
		return sqltext.Literal(array(l.elements(s, st, from)))
	}
	return sqltext.Literal(l.element(s, st, from))
}

// elements returns a list. An awkward one is out of order and has a repeat.
func (l *layout) elements(s *slot, st style, from seed) []string {
	switch st {
	case null, zero:
		return nil
	case awkward:
		return []string{l.element(s, own, from), l.element(s, awkward, from), l.element(s, plain, from), l.element(s, own, from)}
	}
	return []string{l.element(s, st, from)}
}

func (l *layout) element(s *slot, st style, from seed) string {
	if s.field.Exists() && len(s.field.Members) > 0 {
		return object(l.Model, s.field.Members, 0, st, from)
	}
	var labels []string
	if s.column.Enum != nil {
		labels = s.column.Enum.Labels
	}
	return scalar(s.column.Type, labels, st, from)
}

// complete fills the columns that the model lacks, and those under a foreign key that is no association.
func (w *world) complete(r *row) {
	for _, s := range w.unknown[r.table] {
		r.values[s.column.Name] = w.value(s, w.choices[s], seed{r.table.Name, s.column.Name, len(w.earlier)*len(w.rows) + slices.Index(w.rows, r)})
	}
	for _, c := range r.table.Constraints {
		if c.Kind != orm.ForeignKey || len(c.Class.ForeignKeys) == 0 || slices.ContainsFunc(c.Fields, func(f model.Field) bool { return f.Association != nil }) {
			continue
		}
		if i := slices.IndexFunc(w.rows, func(other *row) bool { return other.table == c.References }); i >= 0 && (c.References != r.table || !slices.Equal(c.Columns, c.ReferencedColumns)) {
			for j, name := range c.Columns {
				if value := w.rows[i].values[c.ReferencedColumns[j]]; value != "" && r.values[name] != "NULL" {
					r.values[name] = value
				}
			}
		}
	}
}

// insert returns one statement for all the rows, at whose end the foreign keys are checked.
func (w *world) insert() string {
	parts := make([]string, len(w.rows))
	for i, r := range w.rows {
		columns := slices.DeleteFunc(slices.Sorted(maps.Keys(r.values)), func(name string) bool { return w.computed[r.table.Name+"."+name] })
		var values []string
		for _, name := range columns {
			values = append(values, r.values[name])
		}
		parts[i] = fmt.Sprintf("lockstep_%d AS (INSERT INTO %s (%s) OVERRIDING SYSTEM VALUE VALUES (%s))", i, sqltext.Ident(r.table.Name), sqltext.Idents(columns), strings.Join(values, ", "))
	}
	if len(parts) == 0 {
		return "SELECT"
	}
	return "WITH " + strings.Join(parts, ",\n") + " SELECT"
}
