package analyzer

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/analyzer/internal/sqltype"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// reference is an association end that waits for all the entities to be read.
type reference struct {
	owner *entity
	*member
	property *model.Property
	held     value // the type of the field that holds the key, if one does
}

const (
	toOneOptions   = constraintOptions + "default= type= ref= ondelete= owned"
	toManyOptions  = "unique index required was= ref= join ondelete= owned"
	inverseOptions = "inverse= required was= owned"
)

func (n *native) readReference(e *entity, m *member, p *model.Property, at site) {
	a := &model.Association{Inverse: model.PropertyName(m.inverse), Owned: m.owned, OnDelete: m.onDelete}
	ref := reference{owner: e, member: m, property: p}
	p.Association, p.Default = a, m.defaults
	_, p.Many = element(m.typ)
	p.Optional = m.typ != m.typ.Deref() || m.inverse != ""
	switch holder := cmp.Or(m.key, m); {
	case m.key != nil:
		p.Alias, p.Tag = at.name+model.PropertyName(m.key.Name), cmp.Or(p.Tag, m.key.Tag)
		fallthrough
	case m.target == nil:
		ref.held = n.value(holder.typ)
		p.Many, p.Optional = ref.held.many, ref.held.optional
		nameKeyColumn(p, m, holder, at)
	case m.explicit != "" && !p.Many:
		a.Columns = []string{p.Column}
	}
	p.Optional = (p.Optional || p.Many) && !m.required || at.optional
	if n.Tags == DB && !slices.ContainsFunc(m.given, func(name string) bool { return name != "was=" }) {
		a.Unenforced, a.Unindexed = true, true // db tags promise no constraint
	}
	if m.sqlType.SQL != "" {
		a.ColumnTypes = []model.SQLType{m.sqlType.SQL}
	}
	switch {
	case m.inverse != "":
		n.allow(m.tagged, "an inverse end, with nothing stored", inverseOptions)
	case p.Many:
		n.allow(m.tagged, "a to-many association", toManyOptions)
	default:
		n.allow(m.tagged, "a reference to one entity", toOneOptions)
	}
	n.pullIn(ref)
	n.references = append(n.references, ref)
}

// nameKeyColumn keeps the column that the field which holds the key would have as a plain value.
func nameKeyColumn(p *model.Property, m, holder *member, at site) {
	if p.Many {
		return
	}
	stem := snake(m.Name)
	if other := alias(m.Name); m == holder && other != "" {
		p.Alias, stem = at.name+other, snake(string(other))
	}
	if column := cmp.Or(holder.explicit, m.explicit, holder.column()); column != stem+"_id" {
		p.Association.Columns = []string{sqltext.Fit(at.column + column)}
	}
	p.Column = sqltext.Fit(at.column + stem)
}

// pullIn finds the entity that ref= names, if the field's file can see it.
func (n *native) pullIn(ref reference) {
	holder := cmp.Or(ref.key, ref.member)
	name := cmp.Or(holder.ref, ref.ref)
	if name == "" {
		return
	}
	switch d := holder.File.Resolve(name).Decl; {
	case d == nil || !n.isEntity(d):
		if ref.target != nil && ref.target.decl.Name != name[strings.LastIndexByte(name, '.')+1:] {
			n.refuseOtherTarget(ref, name)
		}
	case ref.target == nil:
		ref.member.target = n.entity(d)
	case ref.target.decl != d:
		n.refuseOtherTarget(ref, name)
	}
}

func (n *native) refuseOtherTarget(ref reference, name string) {
	n.problems.Add(cmp.Or(ref.key, ref.member).Pos, "ref=%s contradicts %s, which refers to %s; remove ref=, or rename one of the fields", name, ref.Name, ref.target.decl.Name)
}

// resolveReferences sets each target. One that is unknown leaves a plain value behind.
func (n *native) resolveReferences() {
	var named map[string][]*entity
	n.references = slices.DeleteFunc(n.references, func(ref reference) bool {
		if ref.target == nil {
			if named == nil {
				named = n.entitiesByName()
			}
			ref.member.target = n.entityNamed(named, ref.tagged)
		}
		if ref.target == nil {
			ref.property.Association, ref.property.Type = nil, ref.held.Type
			return true
		}
		ref.property.Association.Target = ref.target.Name
		return false
	})
}

func (r *reader) entitiesByName() map[string][]*entity {
	named := map[string][]*entity{}
	for _, e := range r.order {
		d := e.decl
		for _, name := range slices.Compact([]string{d.Name, d.Package.Name() + "." + d.Name, path.Base(d.Package.Dir) + "." + d.Name}) {
			named[name] = append(named[name], e)
		}
	}
	return named
}

// entityNamed returns the entity that t's ref= names, or reports that there is no one such.
func (r *reader) entityNamed(named map[string][]*entity, t tagged) *entity {
	found := named[t.ref]
	switch len(found) {
	case 1:
		return found[0]
	case 0:
		var names []string
		for _, e := range r.order {
			names = append(names, e.decl.Name)
		}
		r.problems.Add(t.Pos, "ref=%s on %s names no entity of the packages that were read; %s", t.ref, t.Name, didYouMean(t.ref, names))
	default:
		r.problems.Add(t.Pos, "ref=%s on %s could be the entity at %s or the one at %s; put its package in front", t.ref, t.Name, found[0].Pos, found[1].Pos)
	}
	return nil
}

func (n *native) checkReference(m *model.Model, ref reference) {
	p, target := ref.property, ref.target
	switch {
	case ref.inverse != "":
		if stored := m.Field(target.Class, p.Association.Inverse); stored.Exists() {
			p.Association.Inverse = stored.Property.Name
		}
	case ref.held.Declared != "":
		n.checkHeldKey(m.Key(target.Class), ref)
	case p.Many && !ref.join:
		n.refuseAmbiguous(m, ref)
	}
}

// checkHeldKey refuses a field that cannot hold the key that it stands for.
func (n *native) checkHeldKey(key []model.Field, ref reference) {
	holder := cmp.Or(ref.key, ref.member)
	whole := func(t model.Type) bool { return sqltype.Integer(t.SQL) || strings.HasPrefix(string(t.SQL), "numeric") }
	switch {
	case len(key) > 1:
		n.problems.Add(holder.Pos, "%s cannot hold the key of %s, which has %d fields; refer to it by a field of its type alone", holder.Name, ref.target.decl.Name, len(key))
	case len(key) == 0, ref.held.Opaque, key[0].Type.SQL == "", ref.sqlType.SQL != "":
	case whole(key[0].Type) != whole(ref.held.Type):
		n.problems.Add(holder.Pos, "%s is %s, but the key of %s (%s) is %s; give them one type", holder.Name, ref.held.SQL, ref.target.decl.Name, key[0].Pos, key[0].Type.SQL)
	}
}

// refuseAmbiguous asks what a list means whose elements refer back to its owner.
func (n *native) refuseAmbiguous(m *model.Model, ref reference) {
	var back model.Field
	for _, f := range m.Visible(ref.target.Class) {
		switch a := f.Association; {
		case a == nil || f.Property == ref.property || a.Target != ref.owner.Name:
		case a.Inverse == ref.property.Name:
			return
		case a.Inverse == "" && !back.Exists():
			back = f
		}
	}
	if back.Exists() {
		n.problems.Add(ref.Pos, "%s.%s could be the other end of %s.%s (%s) or an association of its own; say which with `lockstep:\"inverse=%[4]s\"` or `lockstep:\"join\"`",
			ref.owner.decl.Name, ref.property.Name, ref.target.decl.Name, back.Property.Name, back.Pos)
	}
}
