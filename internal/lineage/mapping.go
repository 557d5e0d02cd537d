package lineage

import (
	"cmp"
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
)

// MappingKind is a way of relating instances.
type MappingKind int

// The kinds of mapping.
const (
	Path    MappingKind = iota // along associations
	On                         // a condition over src and dst
	Query                      // a query for pairs of keys
	Func                       // a Go function from one key to others
	SameKey                    // equal keys
	Nothing                    // no instance is related to any
)

// Mapping relates instances of two old classes, each to any number of the other.
type Mapping struct {
	Kind     MappingKind
	From, To *model.Class
	Hops     []Hop
	SQL      model.Expression
	Func     string
	// Reversed says that what the author wrote leads from To to From.
	Reversed bool
	// Where, if set, leaves out the instances that do not meet it: those of To, or of From if Reversed.
	Where model.Expression
}

// Hop follows a stored association, from its owner to its target unless Backward.
type Hop struct {
	Field    model.Field
	Backward bool
	// Owner is set if only the links of this descendant of the field's class count.
	Owner *model.Class
}

// HopAlong returns the hop that follows the association end f, stored or inverse.
func HopAlong(m *model.Model, f model.Field) Hop {
	if f.Stored() {
		return Hop{Field: f}
	}
	return Hop{Field: m.StoredEnd(f), Backward: true}.OwnedBy(m, m.Target(f))
}

// OwnedBy returns the hop over the links of those owners that are instances of c.
func (h Hop) OwnedBy(m *model.Model, c *model.Class) Hop {
	if !m.IsA(h.Field.Class, c) {
		h.Owner = c
	}
	return h
}

// Ends returns the classes that the hop leads from and to.
func (h Hop) Ends(m *model.Model) (from, to *model.Class) {
	owner := cmp.Or(h.Owner, h.Field.Class)
	if h.Backward {
		return m.Target(h.Field), owner
	}
	return owner, m.Target(h.Field)
}

// Functional reports whether the hop leads to one instance at most.
func (h Hop) Functional(m *model.Model) bool {
	return !h.Field.Many && (!h.Backward || m.Unique(h.Field))
}

// Along returns the mapping that follows one hop.
func Along(m *model.Model, h Hop) *Mapping {
	from, to := h.Ends(m)
	return &Mapping{From: from, To: to, Hops: []Hop{h}}
}

// Reverse returns the same relation, read the other way.
func (m *Mapping) Reverse() *Mapping {
	r := *m
	r.From, r.To, r.Reversed = m.To, m.From, !m.Reversed
	r.Hops = slices.Clone(m.Hops)
	slices.Reverse(r.Hops)
	for i := range r.Hops {
		r.Hops[i].Backward = !r.Hops[i].Backward
	}
	return &r
}

// Equal reports whether two mappings are the same relation, read the same way.
func (m *Mapping) Equal(o *Mapping) bool {
	if m == nil || o == nil {
		return m == o
	}
	return m.Kind == o.Kind && m.From == o.From && m.To == o.To && slices.Equal(m.Hops, o.Hops) &&
		m.SQL == o.SQL && m.Func == o.Func && m.Where == o.Where && (m.Kind == Path && m.Where == "" || m.Reversed == o.Reversed)
}

// Functional reports whether the model guarantees that each instance is related to one at most.
func (m *Mapping) Functional(in *model.Model) bool {
	return m.Kind == SameKey || m.Kind == Nothing ||
		m.Kind == Path && !slices.ContainsFunc(m.Hops, func(h Hop) bool { return !h.Functional(in) })
}
