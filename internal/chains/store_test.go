package chains

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// store ties a world to the tables that hold it.
type store struct {
	*world
	schema *orm.Schema
}

// row holds a value for each column; a missing one is NULL.
type row map[string]value

func quoted(name string) string { return pgx.Identifier{name}.Sanitize() }

func (s store) modelClass(c classID) *model.Class {
	return s.schema.Model.Class(model.ClassName(s.class(c).name))
}

func (s store) classOf(c *model.Class) classID {
	return first(s.classes, func(x *class) bool { return x.name == string(c.Name) }).id
}

// places returns where f is stored, or the JSON column that it is in.
func (s store) places(f *field) []orm.Place {
	return s.schema.Places(s.modelClass(f.owner).Field(model.PropertyName(f.path())).Container())
}

func (s store) hasRow(o *object, t *orm.Table) bool {
	c := s.classOf(t.Class)
	return o.classes[c] && (!t.OwnOnly || !slices.ContainsFunc(s.children(c), func(x *class) bool { return o.classes[x.id] }))
}

func (s store) putKey(r row, columns []string, o *object, c classID) {
	for i, f := range s.key(c) {
		r[columns[i]] = o.values[f.id]
	}
}

// rows lays the objects out in tables.
func (s store) rows() map[*orm.Table][]row {
	rows := map[*orm.Table][]row{}
	for _, o := range s.objects {
		for _, t := range where(s.schema.Tables, func(t *orm.Table) bool { return t.Class != nil && s.hasRow(o, t) }) {
			r := s.marks(o, t)
			s.putKey(r, t.Key, o, s.classOf(t.Class))
			for _, f := range where(s.fields, func(f *field) bool { return o.classes[f.owner] && !f.key }) {
				for _, p := range where(s.places(f), func(p orm.Place) bool { return p.Home.Table == t }) {
					if p.Table == t {
						s.putValue(r, p, f, o.values[f.id])
					} else {
						rows[p.Table] = append(rows[p.Table], s.sideRows(o, p, f)...)
					}
				}
			}
			rows[t] = append(rows[t], r)
		}
	}
	return rows
}

func (s store) marks(o *object, t *orm.Table) row {
	r := row{}
	for _, mark := range t.Marks {
		if is := o.classes[s.classOf(mark.Class)]; mark.Label == "" {
			r[mark.Column] = value{atom(fmt.Sprint(is))}
		} else if is {
			r[mark.Column] = value{atom(mark.Label)}
		}
	}
	return r
}

func (s store) sideRows(o *object, p orm.Place, f *field) (rows []row) {
	for i, a := range o.values[f.id] {
		r := row{p.Position: {number(int64(i + 1))}}
		s.putKey(r, p.Owner, o, f.owner)
		s.putValue(r, p, f, value{a})
		rows = append(rows, r)
	}
	return rows
}

func (s store) putValue(r row, p orm.Place, f *field, v value) {
	switch {
	case f.json:
		members := "{"
		if r[p.Column] != nil {
			members = strings.TrimSuffix(string(r[p.Column][0]), "}") + ","
		}
		r[p.Column] = value{atom(fmt.Sprintf("%s%q:%s}", members, f.name, jsonOf(f, v)))}
	case f.target == 0:
		r[p.Column] = v
	case v != nil:
		target := s.object(v[0])
		i := slices.IndexFunc(p.Targets, func(t orm.Target) bool { return s.hasRow(target, t.Table) })
		s.putKey(r, p.Targets[i].Columns, target, f.target)
	}
}

func jsonOf(f *field, v value) string {
	if v == nil {
		return "null"
	}
	elements := each(v, func(a atom) string {
		if !f.quotedInJSON() {
			return string(a)
		}
		encoded, _ := json.Marshal(a)
		return string(encoded)
	})
	return when(f.shape == array, "[") + strings.Join(elements, ",") + when(f.shape == array, "]")
}

func (f *field) quotedInJSON() bool { return f.kind == text || f.kind == labelled }

// insertion is one statement, so that foreign keys are checked at its end. It leaves sequences as an application would.
func (s store) insertion() string {
	inserts, sequences := []string{"nothing AS (SELECT)"}, []string{"0"}
	rows := s.rows()
	for i, t := range where(s.schema.Tables, func(t *orm.Table) bool { return len(rows[t]) > 0 }) {
		tuples := each(rows[t], func(r row) string {
			return "(" + strings.Join(each(t.Columns, func(c *orm.Column) string { return literal(c, r[c.Name]) }), ", ") + ")"
		})
		inserts = append(inserts, fmt.Sprintf("i%d AS (INSERT INTO %s (%s) VALUES %s)", i, quoted(t.Name),
			strings.Join(each(t.Columns, func(c *orm.Column) string { return quoted(c.Name) }), ", "), strings.Join(tuples, ", ")))
	}
	for _, n := range s.numberings() {
		sequences = append(sequences, fmt.Sprintf("setval(%s, %d)", atom(quoted(n.sequence)).sql(), max(n.greatest, 1)))
	}
	return "WITH " + strings.Join(inserts, ",\n") + "\nSELECT " + strings.Join(sequences, ", ")
}

func literal(c *orm.Column, v value) string {
	switch {
	case v == nil:
		return "NULL"
	case c.Array:
		escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`)
		return atom("{" + strings.Join(each(v, func(a atom) string { return `"` + escape.Replace(string(a)) + `"` }), ",") + "}").sql()
	}
	return v[0].sql()
}

// numbering is a sequence, and the greatest key among the objects that it numbers.
type numbering struct {
	sequence string
	greatest int64
}

func (s store) numberings() (found []numbering) {
	for _, t := range s.schema.Tables {
		for _, c := range where(t.Columns, func(c *orm.Column) bool { return c.Sequence != "" }) {
			n, root := numbering{sequence: c.Sequence}, s.root(s.classOf(t.Class)).id
			for _, o := range s.instances(root) {
				n.greatest = max(n.greatest, o.values[s.key(root)[0].id][0].int())
			}
			found = append(found, n)
		}
	}
	return found
}
