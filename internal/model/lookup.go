package model

import "slices"

// Hierarchy is the classes that embedding connects. They share one strategy and
// one space of keys. A class with no parent and no child is a hierarchy of one.
type Hierarchy struct {
	Classes  []*Class // in the model's order
	Roots    []*Class
	Strategy Strategy
	Views    bool
}

// Key returns the fields of the primary key, from the first root that declares
// one itself. The other roots' keys are the same columns.
func (h *Hierarchy) Key() []Field {
	if len(h.Roots) == 0 {
		return nil
	}
	root := h.Roots[0]
	for _, r := range h.Roots {
		if len(r.Key) > 0 && !r.Field(r.Key[0]).Implicit {
			root = r
			break
		}
	}
	key := make([]Field, len(root.Key))
	for i, name := range root.Key {
		key[i] = root.Field(name)
	}
	return key
}

// KeyIndex returns f's place in its class's primary key, or -1.
func (f Field) KeyIndex() int { return slices.Index(f.Class.Key, f.Property.Name) }

type index struct {
	classes     map[ClassName]*Class
	enums       map[EnumName]*Enum
	children    map[*Class][]*Class
	hierarchies map[*Class]*Hierarchy
	all         []*Hierarchy
	referrers   map[ClassName][]Field
}

func (m *Model) indexed() *index {
	m.once.Do(func() {
		x := &index{
			classes:     make(map[ClassName]*Class, len(m.Classes)),
			enums:       make(map[EnumName]*Enum, len(m.Enums)),
			children:    map[*Class][]*Class{},
			hierarchies: make(map[*Class]*Hierarchy, len(m.Classes)),
			referrers:   map[ClassName][]Field{},
		}
		for _, e := range m.Enums {
			x.enums[e.Name] = e
		}
		for _, c := range m.Classes {
			x.classes[c.Name] = c
		}
		for _, c := range m.Classes {
			for _, parent := range x.parents(c) {
				x.children[parent] = append(x.children[parent], c)
			}
			for _, p := range c.Properties {
				if p.Association != nil {
					x.referrers[p.Association.Target] = append(x.referrers[p.Association.Target], Field{c, p})
				}
			}
		}
		for _, c := range m.Classes {
			x.place(c)
		}
		m.index = x
	})
	return m.index
}

func (x *index) parents(c *Class) []*Class {
	var parents []*Class
	for _, name := range c.Parents {
		if parent := x.classes[name]; parent != nil {
			parents = append(parents, parent)
		}
	}
	return parents
}

// place adds c to its hierarchy, which the first of its classes creates.
func (x *index) place(c *Class) {
	h := x.hierarchies[c]
	if h == nil {
		h = &Hierarchy{Strategy: Single}
		x.all = append(x.all, h)
		x.hierarchies[c] = h
		for _, related := range reach(c, func(c *Class) []*Class { return append(x.parents(c), x.children[c]...) }) {
			x.hierarchies[related] = h
		}
	}
	h.Classes = append(h.Classes, c)
	if len(c.Parents) == 0 {
		h.Roots = append(h.Roots, c)
		h.Views = h.Views || c.Views
		if c.Strategy != "" {
			h.Strategy = c.Strategy
		}
	}
}

// reach returns what next leads to from c, nearest first and without c.
func reach(c *Class, next func(*Class) []*Class) []*Class {
	if len(next(c)) == 0 {
		return nil
	}
	seen, queue := map[*Class]bool{c: true}, []*Class{c}
	for i := 0; i < len(queue); i++ {
		for _, n := range next(queue[i]) {
			if !seen[n] {
				seen[n] = true
				queue = append(queue, n)
			}
		}
	}
	return queue[1:]
}

// Class returns the class of that name, or nil.
func (m *Model) Class(name ClassName) *Class { return m.indexed().classes[name] }

// Enum returns the enum of that name, or nil.
func (m *Model) Enum(name EnumName) *Enum { return m.indexed().enums[name] }

// Parents returns the classes that c embeds.
func (m *Model) Parents(c *Class) []*Class { return m.indexed().parents(c) }

// Children returns the classes that embed c.
func (m *Model) Children(c *Class) []*Class { return m.indexed().children[c] }

// Ancestors returns the classes above c, nearest first.
func (m *Model) Ancestors(c *Class) []*Class { return reach(c, m.Parents) }

// Descendants returns the classes below c, nearest first.
func (m *Model) Descendants(c *Class) []*Class { return reach(c, m.Children) }

// IsA reports whether c is ancestor or lies below it.
func (m *Model) IsA(c, ancestor *Class) bool {
	return c == ancestor || slices.Contains(m.Ancestors(c), ancestor)
}

// Hierarchy returns the hierarchy that c belongs to.
func (m *Model) Hierarchy(c *Class) *Hierarchy { return m.indexed().hierarchies[c] }

// Hierarchies returns every hierarchy, in the order of their first classes.
func (m *Model) Hierarchies() []*Hierarchy { return m.indexed().all }

// Key returns the fields of the primary key that c has or inherits.
func (m *Model) Key(c *Class) []Field { return m.Hierarchy(c).Key() }

// Visible returns the fields that c declares, then those that it inherits.
func (m *Model) Visible(c *Class) []Field {
	fields := c.Fields()
	for _, ancestor := range m.Ancestors(c) {
		fields = append(fields, ancestor.Fields()...)
	}
	return fields
}

// Field returns the field that c declares or inherits under that name or alias.
func (m *Model) Field(c *Class, name PropertyName) Field {
	if f := c.Field(name); f.Exists() {
		return f
	}
	for _, ancestor := range m.Ancestors(c) {
		if f := ancestor.Field(name); f.Exists() {
			return f
		}
	}
	return Field{}
}

// Target returns the class that f refers to, or nil if f is a value.
func (m *Model) Target(f Field) *Class {
	if f.Association == nil {
		return nil
	}
	return m.Class(f.Association.Target)
}

// StoredEnd returns the field that holds the data of the inverse end f, or f if it is stored.
func (m *Model) StoredEnd(f Field) Field {
	if f.Stored() {
		return f
	}
	return m.Field(m.Target(f), f.Association.Inverse)
}

// Referrers returns the association ends, stored or not, whose target is c itself.
func (m *Model) Referrers(c *Class) []Field { return m.indexed().referrers[c.Name] }

// Unique reports whether no two instances can have one value of f.
func (m *Model) Unique(f Field) bool {
	if len(f.Class.Key) == 1 && f.KeyIndex() == 0 {
		return true
	}
	return slices.ContainsFunc(f.Class.Indexes, func(i Index) bool {
		return i.Unique && i.Where == "" && len(i.Parts) == 1 && i.Parts[0].Property == f.Property.Name
	})
}

// Size returns how many properties the model has.
func (m *Model) Size() int {
	n := 0
	for _, c := range m.Classes {
		n += len(c.Properties)
	}
	return n
}
