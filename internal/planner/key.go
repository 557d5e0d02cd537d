package planner

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// mapsKeys reports whether the new keys of o come from a table, and not from its instances alone.
func (p *planner) mapsKeys(o *lineage.Origin) bool {
	return o.Record != nil || o.Restore != nil || o.Renumber || o.Group != nil || o.Host != nil ||
		slices.ContainsFunc(o.To.Key(), func(g model.Field) bool {
			values := p.values(o, g)
			return len(values) == 0 || slices.ContainsFunc(values, (*lineage.Value).Computed)
		})
}

// values returns the values that o's instances take for g.
func (p *planner) values(o *lineage.Origin, g model.Field) []*lineage.Value {
	return slices.DeleteFunc(slices.Clone(p.l.Values[g]), func(v *lineage.Value) bool {
		return !p.l.Takes(o, v) || v.Mapping != nil && v.Mapping.Kind == lineage.Nothing
	})
}

// newKey returns the key of the instance. A part of it that stays as it is keeps the type that it is read in.
func (in instance) newKey() []term {
	if !in.mapsKeys(in.origin) {
		return in.wantedKey()
	}
	j := in.joinKeyMap()
	key := make([]term, len(in.keyMap(in.origin).new))
	for i, typ := range in.keyTypes(in.new, in.origin.To) {
		key[i] = term{sql: j.column(in.keyMap(in.origin).new[i]), typ: typ, notNull: j.total && in.keysAreMade(in.origin)}
		if typ.enum != nil && typ.enum.old == nil { // the map is made before the type
			key[i].sql += "::" + typ.String()
		}
	}
	return key
}

// asMapped returns a part of a new key in the type that it has in a key map.
func asMapped(k term) string {
	if k.typ.enum != nil && k.typ.enum.old == nil {
		return k.sql + "::text"
	}
	return k.sql
}

func (in instance) joinKeyMap() *join {
	m := in.keyMap(in.origin)
	total := in.present == always && !in.unsure && (in.known != nil || slices.ContainsFunc(in.origin.To.Roots, func(c *model.Class) bool { return in.becomes(in.origin, c) == always }))
	return in.q.joinOn(m.source(), "keys", m.key, sqlOf(in.identity()), total && in.known == nil || total && in.becomes(in.origin, in.known) == always)
}

// keysAreMade reports whether every instance of o is sure to get a key of its own.
func (p *planner) keysAreMade(o *lineage.Origin) bool {
	key := o.To.Key()
	if len(key) != 1 || o.Restore != nil {
		return false
	}
	values := p.values(o, key[0])
	if len(values) == 0 {
		return p.numberedKey(o.To) || lineage.FamilyOf(key[0].Type) == lineage.UUID && key[0].Default == ""
	}
	return o.Group == nil && p.keepsKeys(o)
}

// keepsKeys reports whether the new key of o, before any renumbering, holds all of the old one.
func (p *planner) keepsKeys(o *lineage.Origin) bool {
	var held []model.Field
	for _, g := range o.To.Key() {
		values := p.values(o, g)
		if len(values) != 1 || values[0].Lossy || values[0].Mapping != nil || values[0].Field.Exists() && values[0].Field.Optional {
			return false
		}
		if v := values[0]; v.Field.Exists() && (g.Association != nil || v.Field.Association != nil || p.injective(v.Field, g)) {
			held = append(held, v.Field)
		} else if !v.Field.Exists() && !v.Computed() && v.Extraction == nil {
			return !o.Each.Exists() // a reference to the source itself
		}
	}
	return len(held) > 0 && !slices.ContainsFunc(o.From.Key(), func(f model.Field) bool { return !slices.Contains(held, f) })
}

// injective reports whether different values of f stay different in g.
func (p *planner) injective(f, g model.Field) bool {
	from, to := p.fieldType(p.old, f), p.fieldType(p.new, g)
	return from == to || from.array == to.array && from.family() == lineage.Integer && (to.family() == lineage.Integer || to.family() == lineage.Text)
}

func (p *planner) numberedKey(h *model.Hierarchy) bool {
	key := h.Key()
	return len(key) == 1 && key[0].Association == nil && lineage.FamilyOf(key[0].Type) == lineage.Integer
}

// wantedKey returns the key that the lineage's values give the instance; NULL where they give none.
func (in instance) wantedKey() []term {
	var key []term
	for _, g := range in.origin.To.Key() {
		place := in.new.Places(g)[0]
		switch {
		case g.Association != nil:
			key = append(key, in.reference(g, place, 0, nil)...)
		case len(in.values(in.origin, g)) == 0:
			key = append(key, nullOf(in.fieldType(in.new, g)))
		default:
			key = append(key, in.value(g, nil))
		}
	}
	return key
}

// keyMap returns the table of o's old and new keys, and makes it on first use.
func (p *planner) keyMap(o *lineage.Origin) *scratch {
	if m, started := p.keyMaps[o]; started {
		if m == nil {
			p.refuse(o.Cause, "the new keys of "+string(o.To.Roots[0].Name)+" depend on themselves; change them in a migration of their own")
			return &scratch{key: numbered("old_key", p.identityWidth(o)), new: numbered("new_key", len(p.keyTypes(p.new, o.To)))}
		}
		return m
	}
	p.keyMaps[o] = nil
	old, new := numbered("old_key", p.identityWidth(o)), numbered("new_key", len(p.keyTypes(p.new, o.To)))
	var query string
	switch {
	case o.Host != nil:
		query = p.joinedKeys(o, old, new)
	case o.Group != nil:
		query = p.groupedKeys(o, old, new)
	default:
		query = p.freshKeys(o, old, new)
	}
	comment := "The key that each " + string(o.From.Roots[0].Name) + " has as a " + string(o.To.Roots[0].Name) + "."
	if o.Record != nil {
		p.keyMaps[o] = p.permanent(o.Record, query, p.keyTypes(p.old, o.From), p.keyTypes(p.new, o.To), comment)
	} else {
		p.keyMaps[o] = p.temporary(o.From.Roots[0].Table+"_keys", query, old, comment)
	}
	p.keyMaps[o].new = new
	return p.keyMaps[o]
}

// eachInstance returns a query over all that o makes, with the columns that list gives.
func (p *planner) eachInstance(o *lineage.Origin, list func(instance) []string) string {
	var parts []string
	for _, b := range p.sources(o, o.To.Roots, func(in instance) condition {
		return or(mapped(o.To.Roots, func(c *model.Class) condition { return in.becomes(o, c) })...)
	}) {
		parts = append(parts, b.q.selects(list(b.instance), b.rows))
	}
	if len(parts) == 0 {
		in := instance{object: p.open(o.From.Roots[0]), origin: o}
		return in.q.selects(list(in), never)
	}
	return unionAll(parts)
}

// storedKey casts a key to the types of the new hierarchy's tables.
func (in instance) storedKey(key []term) []term {
	types := in.keyTypes(in.new, in.origin.To)
	for i := range key {
		key[i] = in.fit(key[i], types[i])
	}
	return key
}

// restoredKey returns the key that the instance had before the migration that is being undone, else the one that it wants.
func (in instance) restoredKey() []term {
	key := in.storedKey(in.wantedKey())
	if r := in.origin.Restore; r != nil {
		j := in.recorded(r, "record")
		for i, name := range numbered("old_key", len(key)) {
			was := term{sql: j.column(name), typ: key[i].typ}
			if was.typ.enum != nil {
				was.sql += "::" + was.typ.String()
			}
			key[i] = coalesce([]term{was, key[i]}, key[i].typ)
		}
	}
	return key
}

// inventedKey returns a key for an instance that has none, unless keys are numbered.
func (p *planner) inventedKey(h *model.Hierarchy) term {
	g := h.Key()[0]
	switch typ := p.keyTypes(p.new, h)[0]; {
	case g.Default != "":
		return literal(g.Default, typ)
	case typ.family() == lineage.UUID:
		return term{sql: "gen_random_uuid()", typ: typ}
	default:
		return nullOf(typ)
	}
}

// freshKeys lets each instance have the key that it wants, and numbers those that want none or one that is taken.
func (p *planner) freshKeys(o *lineage.Origin, old, new []string) string {
	keyless := len(new) == 1 && len(p.values(o, o.To.Key()[0])) == 0
	own := p.eachInstance(o, func(in instance) []string {
		key := in.restoredKey()
		if keyless && !p.numberedKey(o.To) {
			key[0] = coalesce([]term{key[0], p.inventedKey(o.To)}, key[0].typ)
		}
		return slices.Concat(named(sqlOf(in.identity()), old), named(mapped(key, term.typed), new))
	})
	if !p.numberedKey(o.To) || !keyless && !o.Renumber {
		return own
	}
	earlier, all := p.rivalKeys(o)
	from, fresh := nested(own)+" AS own", never
	if keyless {
		fresh = `own."new_key" IS NULL`
	}
	if o.Renumber && len(earlier) > 0 {
		from += "\nLEFT JOIN " + nested(unionAll(earlier)) + ` AS taken ON taken."new_key" = own."new_key"`
		fresh = or(fresh, `taken."new_key" IS NOT NULL`)
	}
	top := "(SELECT coalesce(max(\"new_key\"), 0) FROM " + nested(unionAll(all)) + " AS used)"
	order := commas(sqltext.Qualified("own", old))
	return "SELECT " + order + ",\n  (CASE WHEN " + string(fresh) + "\n    THEN count(*) FILTER (WHERE " + string(fresh) + ") OVER (ORDER BY " + order + ") + " +
		indented(top, "    ")[4:] + "\n    ELSE own.\"new_key\" END)::" + p.keyTypes(p.new, o.To)[0].String() + " AS \"new_key\"\nFROM " + from
}

// rivalKeys returns queries for the keys that the origins before o have got, and for all that any origin has or wants.
func (p *planner) rivalKeys(o *lineage.Origin) (earlier, all []string) {
	before := true
	for _, other := range p.origins[o.To] {
		before = before && other != o
		wanted := func(in instance) []string { return named(mapped(in.restoredKey(), term.typed), []string{"new_key"}) }
		switch {
		case other.Host != nil:
		case before && p.mapsKeys(other):
			earlier = append(earlier, `SELECT DISTINCT "new_key" FROM `+p.keyMap(other).source())
		case before:
			earlier = append(earlier, p.eachInstance(other, wanted))
		case other.Group == nil:
			all = append(all, p.eachInstance(other, wanted))
		}
	}
	return earlier, append(slices.Clone(earlier), all...)
}

// joinedKeys gives each instance the key of the one that it joins.
func (p *planner) joinedKeys(o *lineage.Origin, old, new []string) string {
	guest := p.open(o.Joining.From)
	host := instance{object: guest.walk(o.Joining), origin: o.Host}
	list := slices.Concat(named(sqlOf(guest.key), old), named(sqlOf(host.storedKey(host.newKey())), new))
	return "SELECT DISTINCT" + guest.q.selects(list, host.is(o.Joining.To))[len("SELECT"):]
}

// distinctKeys reports whether the lineage guarantees that no two rows of t get one key.
func (p *planner) distinctKeys(t *orm.Table) bool {
	if t.Class == nil {
		return true // its owners' keys are, and links are made distinct
	}
	h := p.l.New.Hierarchy(t.Class)
	var first *lineage.Origin
	for _, o := range p.origins[h] {
		switch {
		case o.Host != nil:
		case !p.keysAreMade(o) && !(o.Restore == nil && o.Group == nil && p.keepsKeys(o)):
			return false
		case first == nil:
			first = o
		case !(o.Renumber && p.numberedKey(h)) && (o.Group == nil || o.Group != first.Group):
			return false
		}
	}
	return true
}
