package orm

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// origin is the part of the source that asks for a name.
type origin struct {
	what string
	pos  model.Position
}

func ofClass(c *model.Class) origin { return origin{string(c.Name), c.Pos} }

func ofField(f model.Field) origin { return origin{f.String(), cmp.Or(f.Pos, f.Class.Pos)} }

func ofSubject(s Subject) origin {
	if len(s.Fields) > 0 {
		return ofField(s.Fields[0])
	}
	return ofClass(s.Class)
}

func (o origin) String() string {
	if o.pos.File == "" {
		return o.what
	}
	return fmt.Sprintf("%s (%s)", o.what, o.pos)
}

// namespace keeps the names of a schema apart. Those that users rely on are
// reserved, and a clash among them is a problem. Derived ones give way.
type namespace struct {
	reserved map[string]origin
	taken    map[string]bool
}

func (x *mapper) reserve(kind, name string, o origin) {
	if first, clash := x.names.reserved[name]; clash {
		x.problems.Add(o.pos, "the %s of %s would be named %q, a name that %s already has; rename one of them, or name it in a tag or with table=", kind, o.what, name, first)
		return
	}
	x.names.reserved[name], x.names.taken[name] = o, true
}

// derive returns base or, if that is taken, base with a hash of what it stands for.
func (n *namespace) derive(base, definition string) string {
	name := sqltext.Fit(base)
	for n.taken[name] {
		sum := sha256.Sum256([]byte(name + definition))
		name = sqltext.Fit(fmt.Sprintf("%s_%x", base, sum[:3]))
	}
	n.taken[name] = true
	return name
}

// stem joins the parts of a derived name.
func stem(t *Table, columns []string, suffix string) string {
	return strings.Join(slices.Concat([]string{t.Name}, columns, []string{suffix}), "_")
}

// constrain adds c to t, unless t has the same constraint under a derived name.
// If c has no Name yet, nameAll derives one from base.
func (x *mapper) constrain(t *Table, base string, c *Constraint) {
	known, text := x.drafts[t].constraints, definition(c)
	if c.Name == "" && known[text] {
		return
	}
	known[text] = true
	// PostgreSQL cut the names that an ORM made too long.
	c.Name = strings.ToValidUTF8(c.Name[:min(len(c.Name), sqltext.MaxName)], "")
	c.base = base
	t.Constraints = append(t.Constraints, c)
}

func definition(c *Constraint) string {
	parts := slices.Concat([]string{string(rune('0' + c.Kind)), c.Method, c.Condition}, c.Columns)
	if c.References != nil {
		parts = append(append(parts, c.References.Name), c.ReferencedColumns...)
	}
	for _, p := range c.Parts {
		parts = append(parts, fmt.Sprint(p))
	}
	return strings.Join(parts, "\x00")
}

func (x *mapper) nameAll() {
	for _, t := range x.Tables {
		slices.SortStableFunc(t.Constraints, func(a, b *Constraint) int { return cmp.Compare(a.Kind, b.Kind) })
		x.reservePrescribed(t)
	}
	for _, t := range x.Tables {
		for _, c := range t.Columns {
			if c.Generation != "" {
				c.Sequence = x.names.derive(stem(t, []string{c.Name}, "seq"), t.Name)
			}
		}
		for _, c := range t.Constraints {
			if c.Name == "" {
				c.Name = x.names.derive(c.base, t.Name+definition(c))
			}
		}
	}
	for _, s := range x.Sequences {
		s.Name = x.names.derive(s.Name, "")
		for _, t := range x.keys[s.Hierarchy].topmost {
			t.Columns[x.keys[s.Hierarchy].numbered].Sequence = s.Name
		}
	}
}

// reservePrescribed claims the names that the model gives t's constraints. That
// of an index must be the only one in the schema, others only in their table.
func (x *mapper) reservePrescribed(t *Table) {
	local := map[string]*Constraint{}
	for _, c := range t.Constraints {
		if c.Name == "" {
			continue
		}
		o := ofSubject(c.Subject)
		if first := local[c.Name]; first != nil {
			x.problems.Add(o.pos, "%s and %s both have a constraint or index named %q; name one of them differently", o.what, ofSubject(first.Subject), c.Name)
		} else if c.Kind <= Index {
			x.reserve("index", c.Name, o)
		}
		if c.Kind != Index && c.Kind != UniqueIndex {
			local[c.Name] = c
		}
		x.names.taken[c.Name] = true
	}
}

// word is a class's name in marks and views, where its package plays no part.
func word(c *model.Class) string {
	return sqltext.Snake(string(c.Name[strings.LastIndexByte(string(c.Name), '.')+1:]))
}

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for w := range strings.FieldsSeq(words) {
		set[w] = true
	}
	return set
}

// systemColumns are in every table.
var systemColumns = setOf("tableoid xmin cmin xmax cmax ctid")

// builtinTypes come before a user's types in every search path. A column meant
// for an enum of such a name would silently get the built-in type.
var builtinTypes = setOf(`aclitem any bit bool box bpchar bytea char cid cidr circle cstring date daterange
	float4 float8 inet int2 int4 int8 internal interval json jsonb jsonpath line lseg macaddr macaddr8 money name
	numeric numrange oid path point polygon record refcursor text tid time timestamp timestamptz timetz trigger
	event_trigger tsquery tsrange tstzrange tsvector unknown uuid varbit varchar void xid xml
	serial serial2 serial4 serial8 smallserial bigserial`)
