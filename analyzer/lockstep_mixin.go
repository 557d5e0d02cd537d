package analyzer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
	"github.com/lockstep-go/lockstep/internal/model"
)

// member is a field that a struct declares or takes from a mixin.
type member struct {
	tagged
	typ      *source.Type
	explicit string // the column that db:"…" names
	depth    int    // of embedding
	stored   bool

	target *entity // what the field's type is, or is a list of
	key    *member // the XID beside this X
}

func (m *member) column() string { return cmp.Or(m.explicit, snake(m.Name)) }

// promote returns the stored fields of t by Go's rules, under which the
// shallowest of one name wins. It notes embedded entities as parents.
func (n *native) promote(e *entity, t *source.Type, at site) []*member {
	all := n.collect(e, t, at, at.within)
	winners := make(map[string]*member, len(all))
	for _, m := range all {
		if first := winners[m.Name]; first == nil || m.depth < first.depth {
			winners[m.Name] = m
		}
	}
	return slices.DeleteFunc(all, func(m *member) bool {
		first := winners[m.Name]
		if first != m && first.depth == m.depth && (m.stored || first.stored) {
			n.object(m.Pos, "%s gets a field %s from here and another from %s, so it has neither; rename one, or declare it in %[1]s itself", e.decl.Name, m.Name, first.Pos)
		}
		return first != m || !m.stored
	})
}

func (n *native) collect(e *entity, t *source.Type, at site, within []*source.Decl) []*member {
	var all []*member
	for _, f := range t.Fields() {
		if !n.admit(e, len(within)) {
			break
		}
		m := &member{tagged: n.readTag(f), depth: len(within)}
		m.explicit, _, _ = strings.Cut(m.tags.Get("db"), ",")
		all = append(all, m)
		if m.skip || m.explicit == "-" {
			continue
		}
		if f.Embedded && m.explicit == "" && !m.json && m.sqlType.SQL == "" {
			if inner, embeds := n.embed(e, m, at, within); embeds {
				all = append(all, inner...)
				continue
			}
		}
		if m.stored = f.Exported(); m.stored {
			n.classify(m)
		} else if m.given != nil {
			n.problems.Add(f.Pos, "%s is not exported, so it is not stored; export it, or remove its lockstep tag", f.Name)
		}
	}
	return all
}

// embed returns the fields that an embedded struct brings. An embedded value is an ordinary field.
func (n *native) embed(e *entity, m *member, at site, within []*source.Decl) (inner []*member, embeds bool) {
	t := m.Type().Deref()
	switch {
	case t.Kind == source.Known && knownRoles[t.Name] == noData:
	case t.Kind == source.Unresolved:
		n.unresolvedEmbedding(e, m.Field)
	case t.Decl != nil && n.directivesOf(t.Decl).entity && (n.Tags == Lockstep || n.directivesOf(e.decl).entity):
		n.allow(m.tagged, "a parent", "")
		if at.name != "" {
			n.problems.Add(m.Pos, "the entity %s is embedded in a value object of %s; give the field a name to refer to it, or make that struct an entity", t.Name, e.decl.Name)
		} else if parent := n.entity(t.Decl).Name; !slices.Contains(e.Parents, parent) {
			e.Parents = append(e.Parents, parent)
		}
	case !isRecord(t):
		return nil, false
	case t.Decl == nil || t.Decl.Generic() || !slices.Contains(within[len(at.within)-1:], t.Decl):
		n.allow(m.tagged, "a mixin", "")
		return n.collect(e, t, at, append(slices.Clip(within), t.Decl)), true
	}
	return nil, true
}

func (r *reader) unresolvedEmbedding(e *entity, f source.Field) {
	if !r.Tolerant {
		r.problems.Add(f.Pos, "%s embeds %s, which cannot be resolved, so its fields are unknown; declare, import or download it, or leave it out with `lockstep:\"-\"`", e.decl.Name, f.Type())
	}
}

// classify resolves the type of a stored field, and finds the entity that it holds.
func (n *native) classify(m *member) {
	m.typ = m.Type()
	if elem, _ := element(m.typ); elem.Decl != nil && !m.json && m.sqlType.SQL == "" && n.isEntity(elem.Decl) {
		m.target = n.entity(elem.Decl)
	}
}

// pairKeys makes one member of X and the XID beside it.
func (n *native) pairKeys(members []*member) []*member {
	taken := map[*member]bool{}
	for _, m := range members {
		if _, many := element(m.typ); m.target == nil || many || m.inverse != "" {
			continue
		}
		i := slices.IndexFunc(members, func(k *member) bool { return k.target == nil && (k.Name == m.Name+"ID" || k.Name == m.Name+"Id") })
		if i >= 0 {
			m.key, taken[members[i]] = members[i], true
			n.allow(m.key.tagged, "the key of the reference "+m.Name, toOneOptions)
			m.options = m.options.with(m.key.options)
		}
	}
	// Under db tags an entity by itself is what a query joined in.
	joined := func(m *member) bool { return n.Tags == DB && m.target != nil && m.key == nil && m.given == nil }
	return slices.DeleteFunc(members, func(m *member) bool { return taken[m] || joined(m) })
}

// alias is the name that a reference has as a key, or its key as a reference.
func alias(name string) model.PropertyName {
	if stem := strings.TrimSuffix(strings.TrimSuffix(name, "Id"), "ID"); stem != name {
		return model.PropertyName(stem)
	}
	return ""
}
