package analyzer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
	"github.com/lockstep-go/lockstep/analyzer/internal/sqltype"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// native is Lockstep's own dialect. The db dialect builds on it.
type native struct {
	*reader
	references []reference
}

func (*native) mayDeclare(string) bool                { return false }
func (*native) find([]*source.Package) []*source.Decl { return nil }

// site is where a struct's fields go: the entity itself, or a value object in it.
type site struct {
	name     model.PropertyName // with a final dot
	column   string             // with a final underscore
	optional bool
	within   []*source.Decl
}

func (n *native) read(e *entity) {
	e.Table = cmp.Or(e.Table, sqltext.Fit(snake(e.decl.Name)))
	e.Properties = n.readStruct(e, e.decl.Type(), site{within: []*source.Decl{e.decl}})
}

func (n *native) readStruct(e *entity, t *source.Type, at site) []*model.Property {
	members := n.pairKeys(n.promote(e, t, at))
	if at.column != "" {
		prefixChecks(members, at)
	}
	var properties []*model.Property
	for _, m := range members {
		own := n.readMember(e, m, at)
		e.constrain(m.options, at.name, own...)
		properties = append(properties, own...)
	}
	return properties
}

// prefixChecks makes the checks of a value object speak of the columns that it gets here.
func prefixChecks(members []*member, at site) {
	rename := func(name string) string {
		if slices.ContainsFunc(members, func(m *member) bool {
			return name == m.column() || strings.HasPrefix(name, m.column()+"_")
		}) {
			return sqltext.Fit(at.column + name)
		}
		return name
	}
	for _, m := range members {
		for i, check := range m.checks {
			m.checks[i] = model.Expression(sqltext.Rename(string(check), rename))
		}
	}
}

func (n *native) readMember(e *entity, m *member, at site) []*model.Property {
	p := &model.Property{
		Name: at.name + model.PropertyName(m.Name), Column: at.column + m.column(),
		Was: m.was, Tag: m.Tag, Comment: m.Comment, Pos: m.Pos,
	}
	if m.explicit == "" || at.column != "" {
		p.Column = sqltext.Fit(p.Column)
	}
	switch {
	case m.target != nil || m.ref != "":
		n.readReference(e, m, p, at)
	case n.Tags == DB && m.sqlType.SQL == "" && !m.json && n.isDocument(m):
		n.store(e, m.tagged, p, n.value(m.typ).retyped(sqltype.Type{SQL: "jsonb"}))
	case !m.json && m.sqlType.SQL == "" && isRecord(m.typ.Deref()):
		return n.readValueObject(e, m, at)
	default:
		n.allow(m.tagged, "a value and no reference to an entity", valueOptions)
		n.store(e, m.tagged, p, n.value(m.typ))
		p.Optional = p.Optional || at.optional
	}
	return []*model.Property{p}
}

const (
	constraintOptions = "pk unique unique= index index= required check= was= "
	valueOptions      = constraintOptions + "default= type= json table"
)

func (n *native) readValueObject(e *entity, m *member, at site) []*model.Property {
	t := m.typ.Deref()
	n.allow(m.tagged, "a struct that is no entity, stored in several columns", constraintOptions)
	if t.Decl != nil && !t.Decl.Generic() && slices.Contains(at.within, t.Decl) {
		n.problems.Add(m.Pos, "%s contains itself through %s, so its columns would never end; tag the field `lockstep:\"json\"`, or make %[1]s an entity", t.Name, m.Name)
		return nil
	}
	inner := site{
		name: at.name + model.PropertyName(m.Name) + ".", column: at.column + m.column() + "_",
		optional: at.optional || m.typ.Kind == source.Pointer && !m.required, within: append(slices.Clip(at.within), t.Decl),
	}
	known := len(n.problems)
	properties := n.readStruct(e, t, inner)
	if len(properties) == 0 && len(n.problems) == known && len(t.Fields()) > 0 && e.fields <= maxFields && !n.Tolerant {
		n.settle(e, &model.Property{Name: at.name + model.PropertyName(m.Name), Pos: m.Pos}, n.value(m.typ))
	}
	for _, p := range properties {
		if m.was != "" && !strings.Contains(p.Was, ".") {
			p.Was = m.was + "." + cmp.Or(p.Was, string(p.Name[len(inner.name):]))
		}
	}
	return properties
}

func (n *native) link() {
	n.resolveReferences()
	m := &model.Model{}
	for _, e := range n.order {
		m.Classes = append(m.Classes, e.Class)
	}
	for _, h := range m.Hierarchies() {
		n.giveKeys(h)
	}
	for _, ref := range n.references {
		n.checkReference(m, ref)
	}
}
