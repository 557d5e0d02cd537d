package chains

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/orm"
)

// read returns the store's model with the objects that the database holds.
func (s store) read(ctx context.Context, conn *pgx.Conn) (*world, error) {
	rows, err := s.fetch(ctx, conn)
	if err != nil {
		return nil, err
	}
	r := reader{store{s.clone(), s.schema}, rows, map[string]*object{}}
	r.objects = nil
	for _, c := range s.classes {
		r.readInstances(c.id)
	}
	for _, f := range where(s.fields, func(f *field) bool { return !f.key }) {
		for _, p := range s.places(f) {
			r.readField(f, p)
		}
	}
	return r.world, nil
}

func (s store) fetch(ctx context.Context, conn *pgx.Conn) (map[*orm.Table][]row, error) {
	queries := each(s.schema.Tables, func(t *orm.Table) string {
		columns := each(t.Columns, func(c *orm.Column) string {
			return "to_json(" + quoted(c.Name) + "::text" + when(c.Array, "[]") + ")"
		})
		return "SELECT " + strings.Join(columns, ", ") + " FROM " + quoted(t.Name)
	})
	results, err := conn.PgConn().Exec(ctx, strings.Join(queries, ";")).ReadAll()
	if err != nil {
		return nil, err
	}
	rows := map[*orm.Table][]row{}
	for i, t := range s.schema.Tables {
		for _, cells := range results[i].Rows {
			r := row{}
			for j, c := range t.Columns {
				if r[c.Name], err = decode(cells[j], c.Array); err != nil {
					return nil, err
				}
			}
			rows[t] = append(rows[t], r)
		}
	}
	return rows, nil
}

func decode(cell []byte, array bool) (value, error) {
	if cell == nil {
		return nil, nil
	}
	if !array {
		cell = []byte("[" + string(cell) + "]")
	}
	var elements []*atom
	err := json.Unmarshal(cell, &elements)
	v := value{}
	for _, e := range elements {
		if e == nil {
			e = new(atom("a NULL element"))
		}
		v = append(v, *e)
	}
	return v, err
}

// reader turns rows into objects. What is amiss in the rows becomes a value that no object has.
type reader struct {
	store
	tables map[*orm.Table][]row
	byKey  map[string]*object
}

func (r reader) identity(c classID, in row, columns []string) string {
	return fmt.Sprintf("%d%q", r.root(c).id, each(columns, func(name string) value { return in[name] }))
}

func (r reader) homeRows(h orm.Home) []row {
	return where(r.tables[h.Table], func(in row) bool {
		return len(h.Marks) == 0 || slices.ContainsFunc(h.Marks, func(m orm.Mark) bool {
			return in[m.Column].equal(value{atom(m.Label + when(m.Label == "", "true"))})
		})
	})
}

func (r reader) readInstances(c classID) {
	for _, h := range r.schema.Homes(r.modelClass(c)) {
		for _, in := range r.homeRows(h) {
			identity := r.identity(c, in, h.Table.Key)
			if r.byKey[identity] == nil {
				r.byKey[identity] = r.addObject(c)
				clear(r.byKey[identity].classes)
			}
			o := r.byKey[identity]
			o.classes[c] = true
			for i, f := range r.key(c) {
				o.put(f, in[h.Table.Key[i]])
			}
		}
	}
}

func (r reader) readField(f *field, p orm.Place) {
	for _, in := range r.homeRows(p.Home) {
		identity := r.identity(f.owner, in, p.Home.Table.Key)
		if p.Table == p.Home.Table {
			r.byKey[identity].put(f, r.valueIn(in, f, p))
			continue
		}
		elements := where(r.tables[p.Table], func(e row) bool { return r.identity(f.owner, e, p.Owner) == identity })
		v := slices.Repeat(value{"a gap"}, len(elements))
		for i, e := range elements {
			if p.Position != "" {
				i = int(e[p.Position][0].int()) - 1
			}
			if element := r.valueIn(e, f, p); i >= 0 && i < len(v) && element != nil {
				v[i] = element[0]
			}
		}
		if f.target != 0 {
			slices.Sort(v)
		}
		r.byKey[identity].put(f, v)
	}
}

func (r reader) valueIn(in row, f *field, p orm.Place) (v value) {
	if f.json {
		return member(in[p.Column], f)
	}
	for _, t := range where(p.Targets, func(t orm.Target) bool { return in[t.Columns[0]] != nil }) {
		if o := r.byKey[r.identity(f.target, in, t.Columns)]; o != nil {
			v = append(v, o.id)
		} else {
			v = append(v, "a dangling reference")
		}
	}
	if f.target != 0 {
		return v
	}
	return in[p.Column]
}

// member reads f from a JSON document as encoding/json would.
func member(doc value, f *field) value {
	var members map[string]json.RawMessage
	if doc == nil || json.Unmarshal([]byte(doc[0]), &members) != nil {
		return value{"no JSON object"}
	}
	elements := []json.RawMessage{members[f.name]}
	if elements[0] == nil || string(elements[0]) == "null" {
		return f.blank()
	}
	if f.shape == array && json.Unmarshal(members[f.name], &elements) != nil {
		return value{"no JSON array"}
	}
	v := value{}
	for _, raw := range elements {
		a := atom(raw)
		if f.quotedInJSON() && json.Unmarshal(raw, &a) != nil {
			a = "no JSON string"
		}
		v = append(v, a)
	}
	return v
}
