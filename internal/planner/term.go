package planner

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

const null = "NULL"

// sqlType is the type of a term.
type sqlType struct {
	name  model.SQLType
	enum  *enum
	array bool
	// member marks JSON that stands for one value inside a document: a string
	// there is the text itself, not JSON to be parsed.
	member bool
}

var (
	textType   = sqlType{name: "text"}
	boolType   = sqlType{name: "boolean"}
	jsonType   = sqlType{name: "jsonb"}
	memberType = sqlType{name: "jsonb", member: true}
)

func (t sqlType) String() string {
	name := string(t.name)
	if t.enum != nil {
		name = sqltext.Ident(t.enum.work)
	}
	if t.array {
		return name + "[]"
	}
	return name
}

func (t sqlType) family() lineage.Family {
	if t.enum != nil {
		return lineage.Enumeration
	}
	return lineage.FamilyOf(model.Type{SQL: t.name})
}

func (t sqlType) element() sqlType { t.array = false; return t }
func (t sqlType) list() sqlType    { t.array = true; return t }

// unbounded returns t without a length or precision. A cast to it cuts nothing.
func (t sqlType) unbounded() sqlType {
	switch t.name = lineage.Unbounded(t.name); t.name {
	case "character":
		t.name = "bpchar"
	case "bit":
		t.name = "bit varying"
	}
	return t
}

// term is a typed SQL expression, which binds as tightly as a cast.
type term struct {
	sql     string
	typ     sqlType
	notNull bool
	// constant terms read no row, and may be literals that have no type yet.
	constant bool
	// only is a condition outside of which the term is NULL, if one is known.
	only condition
}

func nullOf(t sqlType) term { return term{sql: null, typ: t, constant: true} }

func (t term) isNull() bool { return t.sql == null }

// typed returns SQL that has the term's type wherever it stands.
func (t term) typed() string {
	if t.constant {
		return t.sql + "::" + t.typ.String()
	}
	return t.sql
}

// operand returns SQL for one arm of a CASE or a coalesce, where a bare literal is taken for text.
func (t term) operand() string {
	if f := t.typ.family(); t.typ.array || f != lineage.Text && (f != lineage.Integer && f != lineage.Boolean || strings.Contains(t.sql, "'")) {
		return t.typed()
	}
	return t.sql
}

func (t term) isSet() condition {
	if t.notNull {
		return always
	}
	return notNull(t.sql)
}

// when returns t where c holds, and else NULL.
func when(c condition, t term) term { return choose([]arm{{c, t}}, t.typ) }

type arm struct {
	condition
	term
}

// choose returns the term of the first arm whose condition holds, or NULL.
func choose(arms []arm, typ sqlType) term {
	arms = slices.DeleteFunc(slices.Clone(arms), func(a arm) bool { return a.condition == never })
	if i := slices.IndexFunc(arms, func(a arm) bool { return a.condition == always }); i >= 0 {
		arms = arms[:i+1]
	}
	for len(arms) > 0 && arms[len(arms)-1].isNull() {
		arms = arms[:len(arms)-1]
	}
	switch {
	case len(arms) == 0:
		return nullOf(typ)
	case arms[0].condition == always, len(arms) == 1 && arms[0].only == arms[0].condition:
		return arms[0].term
	}
	result := term{sql: "CASE", typ: typ, notNull: arms[len(arms)-1].condition == always, only: never}
	for _, a := range arms {
		if a.condition == always {
			result.sql += " ELSE " + a.operand()
		} else {
			result.sql += " WHEN " + string(a.condition) + " THEN " + a.operand()
		}
		result.notNull, result.only = result.notNull && a.notNull, or(result.only, a.condition)
	}
	result.sql += " END"
	return result
}

// coalesce returns the first of terms that is not NULL.
func coalesce(terms []term, typ sqlType) term {
	var kept []term
	for _, t := range terms {
		if t.isNull() || slices.ContainsFunc(kept, func(k term) bool { return k.sql == t.sql }) {
			continue
		}
		if kept = append(kept, t); t.notNull {
			break
		}
	}
	switch len(kept) {
	case 0:
		return nullOf(typ)
	case 1:
		return kept[0]
	}
	return term{sql: "coalesce(" + commas(mapped(kept, term.operand)) + ")", typ: typ, notNull: kept[len(kept)-1].notNull}
}

// literal returns a user's default, or a zero value, as a constant.
func literal(sql model.Expression, typ sqlType) term {
	text := string(sql)
	if strings.EqualFold(text, null) {
		return nullOf(typ)
	}
	tokens, _ := sqltext.Tokens(text)
	if len(tokens) > 1 {
		text = "(" + text + ")"
	}
	return term{sql: text, typ: typ, constant: true, notNull: len(tokens) == 1}
}

func sqlOf(terms []term) []string { return mapped(terms, func(t term) string { return t.sql }) }

// columnType returns the type of a column of either schema.
func (p *planner) columnType(c *orm.Column) sqlType {
	t := sqlType{name: c.Type, array: c.Array}
	if c.Enum != nil {
		t.enum = p.enumOf(c.Enum.Model)
	}
	return t
}

// fieldType returns the type in which the values of f, a field of s, are stored. A list table counts as an array.
func (p *planner) fieldType(s *orm.Schema, f model.Field) sqlType {
	places := s.Places(f)
	if len(places) == 0 {
		return sqlType{name: f.Type.SQL, enum: p.enumOf(s.Model.Enum(f.Type.Enum)), array: f.Many}
	}
	t := p.columnType(places[0].Table.Column(places[0].Column))
	t.array = t.array || f.InTable
	return t
}

// keyTypes returns the types of the key columns of a hierarchy of s.
func (p *planner) keyTypes(s *orm.Schema, h *model.Hierarchy) []sqlType {
	t := s.ClassTables(h)[0]
	return mapped(t.Key, func(name string) sqlType { return p.columnType(t.Column(name)) })
}
