package analyzer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
	"github.com/lockstep-go/lockstep/internal/model"
)

// members returns the fields of the struct that p stores as JSON, as
// encoding/json writes them. A value of another kind has none.
func (r *reader) members(e *entity, p *model.Property, t *source.Type) []*model.Property {
	if !isObject(t.Deref()) {
		return nil
	}
	return r.membersOf(e, t.Deref(), model.Property{Name: p.Name, Optional: p.Optional}, nil)
}

func isObject(t *source.Type) bool {
	return t.Underlying().Kind == source.Struct && !encodesItself(t) && wrappedValue(t) == nil
}

func encodesItself(t *source.Type) bool {
	return t.Method("MarshalJSON") != nil || t.Method("MarshalText") != nil
}

func (r *reader) membersOf(e *entity, t *source.Type, outer model.Property, within []*source.Decl) []*model.Property {
	var own, promoted []*model.Property
	within = append(within, t.Decl)
	for _, f := range t.Fields() {
		tagged, typ := r.readTag(f), f.Type()
		key, flags, _ := strings.Cut(tagged.tags.Get("json"), ",")
		if tagged.tags.Get("json") == "-" || !f.Exported() && !f.Embedded || !r.admit(e, len(within)) {
			continue
		}
		p := model.Property{
			Name: outer.Name + "." + model.PropertyName(f.Name), Path: slices.Concat(outer.Path, []string{cmp.Or(key, f.Name)}),
			Optional: outer.Optional || typ.Kind == source.Pointer || strings.Contains(flags, "omit"),
			Was:      tagged.was, Tag: f.Tag, Comment: f.Comment, Pos: f.Pos,
		}
		switch inner := typ.Deref(); {
		case !isObject(inner) || inner.Decl != nil && slices.Contains(within, inner.Decl):
			v := r.memberValue(typ)
			p.Type, p.Many, p.Optional = v.Type, v.many, p.Optional || v.optional
			own = append(own, &p)
		case f.Embedded && key == "":
			promoted = append(promoted, r.membersOf(e, inner, model.Property{Name: outer.Name, Path: outer.Path, Optional: p.Optional}, within)...)
		default:
			own = append(own, r.membersOf(e, inner, p, within)...)
		}
	}
	for _, p := range promoted {
		if !slices.ContainsFunc(own, func(q *model.Property) bool { return q.Name == p.Name || slices.Equal(q.Path, p.Path) }) {
			own = append(own, p)
		}
	}
	return own
}

// sameInJSON are the known types whose JSON is text that PostgreSQL reads as that value.
var sameInJSON = strings.Fields("time.Time uuid.UUID uuid.NullUUID decimal.Decimal decimal.NullDecimal netip.Addr netip.Prefix net.IP json.Number pq.StringArray")

// memberValue is the type of a member. One whose JSON is not the value's text
// is plain jsonb, so that nothing takes it for what it is not.
func (r *reader) memberValue(t *source.Type) value {
	v := r.value(t)
	elem, _ := element(t)
	switch base := elem.Underlying(); {
	case base.Is("time.Duration"), v.SQL == "bytea" && t.Deref().Kind == source.Slice: // the planner knows how encoding/json writes these
	case v.Enum != "" && !encodesItself(elem), elem.Kind == source.Known && slices.Contains(sameInJSON, elem.Name):
	case v.Opaque, v.SQL == "bytea", v.SQL == "uuid", v.SQL == "jsonb", base.Kind != source.Basic, encodesItself(elem), valuer(elem) != nil:
		return value{Type: model.Type{SQL: "jsonb", Go: valueOf("jsonb").Go, Declared: t.Deref().String()}, optional: v.optional}
	}
	return v
}
