package chains

import (
	"fmt"
	"maps"
	"slices"
)

// Identities outlast renames, so that one refactoring can follow another. Zero is none.
type (
	classID int
	fieldID int
	enumID  int
)

// world is a model together with its objects.
type world struct {
	classes []*class
	fields  []*field
	enums   []*enum
	objects []*object
	serial  int
	names   map[string]bool // all that were ever given out
}

type strategy string

var strategies = []strategy{"single", "joined", "concrete", "leaf", "kind"}

type class struct {
	id          classID
	name, table string
	parents     []classID
	abstract    bool
	role        bool
	set         string // the parent's named set that it is in

	declares              string // a named set of children
	complete, overlapping bool

	strategy strategy // of a root
	views    bool
}

type shape int

const (
	one   shape = iota
	array       // of values
	table       // of values in order, or of references in none
)

type field struct {
	id           fieldID
	owner        classID
	name, column string
	group        string // the value object that it is in
	json         bool   // which is stored as JSON
	key, hidden  bool   // a hidden key is the implicit one

	kind   kind
	enum   enumID
	target classID
	shape  shape

	required, unique, index bool
	positive                bool // has a check
	initial                 value
	inverse                 string // the name of the other end
	needed, owned           bool   // the other end is required; owns this one
	cascade                 bool
}

type constant struct {
	name  string
	label atom
}

type enum struct {
	id        enumID
	name      string
	constants []constant
}

// object is an instance of all its classes, ancestors included.
type object struct {
	id      atom // what references to it hold
	classes map[classID]bool
	values  map[fieldID]value
	fresh   bool // any key will do that no other object has
}

func copies[T any](items []*T) []*T {
	copied := make([]*T, len(items))
	for i, item := range items {
		copied[i] = new(*item)
	}
	return copied
}

// clone shares values and slices with w, so those are replaced and never edited.
func (w *world) clone() *world {
	c := &world{copies(w.classes), copies(w.fields), copies(w.enums), copies(w.objects), w.serial, maps.Clone(w.names)}
	for _, o := range c.objects {
		o.classes, o.values = maps.Clone(o.classes), maps.Clone(o.values)
	}
	return c
}

func where[T any](items []T, keep func(T) bool) (kept []T) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

func each[T, U any](items []T, f func(T) U) (mapped []U) {
	for _, item := range items {
		mapped = append(mapped, f(item))
	}
	return mapped
}

func first[T any](items []*T, is func(*T) bool) *T {
	if i := slices.IndexFunc(items, is); i >= 0 {
		return items[i]
	}
	return nil
}

func (w *world) class(id classID) *class {
	return first(w.classes, func(c *class) bool { return c.id == id })
}

func (w *world) field(id fieldID) *field {
	return first(w.fields, func(f *field) bool { return f.id == id })
}

func (w *world) enum(id enumID) *enum {
	return first(w.enums, func(e *enum) bool { return e.id == id })
}

func (w *world) object(id atom) *object {
	return first(w.objects, func(o *object) bool { return o.id == id })
}

func (w *world) isA(c, ancestor classID) bool {
	return c == ancestor || slices.ContainsFunc(w.class(c).parents, func(p classID) bool { return w.isA(p, ancestor) })
}

func (w *world) root(c classID) *class {
	if parents := w.class(c).parents; len(parents) > 0 {
		return w.root(parents[0])
	}
	return w.class(c)
}

func (w *world) children(c classID) []*class {
	return where(w.classes, func(x *class) bool { return slices.Contains(x.parents, c) })
}

// below returns c and its descendants, and above c and its ancestors.
func (w *world) below(c classID) []*class {
	return where(w.classes, func(x *class) bool { return w.isA(x.id, c) })
}

func (w *world) above(c classID) []*class {
	return where(w.classes, func(x *class) bool { return w.isA(c, x.id) })
}

func (w *world) hierarchy(c classID) []*class { return w.below(w.root(c).id) }

func (w *world) alone(c classID) bool { return len(w.hierarchy(c)) == 1 }

func (w *world) key(c classID) []*field {
	root := w.root(c).id
	return where(w.fields, func(f *field) bool { return f.key && f.owner == root })
}

// declared returns the fields of c itself, less its key.
func (w *world) declared(c classID) []*field {
	return where(w.fields, func(f *field) bool { return f.owner == c && !f.key })
}

func (w *world) visible(c classID) []*field {
	return where(w.fields, func(f *field) bool { return w.isA(c, f.owner) })
}

func (w *world) referrers(c classID) []*field {
	return where(w.fields, func(f *field) bool { return f.target == c })
}

func (w *world) instances(c classID) []*object {
	return where(w.objects, func(o *object) bool { return o.classes[c] })
}

func (w *world) next() int {
	w.serial++
	return w.serial
}

func (w *world) addClass(c class) *class {
	c.id = classID(w.next())
	w.classes = append(w.classes, &c)
	return &c
}

func (w *world) addField(f field) *field {
	f.id = fieldID(w.next())
	w.fields = append(w.fields, &f)
	return &f
}

func (w *world) addObject(c classID) *object {
	o := &object{id: atom(fmt.Sprint("#", w.next())), classes: map[classID]bool{}, values: map[fieldID]value{}}
	w.enter(o, c)
	w.objects = append(w.objects, o)
	return o
}

func (w *world) enter(o *object, c classID) {
	for _, ancestor := range w.above(c) {
		o.classes[ancestor.id] = true
	}
}

func (w *world) removeField(f *field) {
	w.fields = where(w.fields, func(x *field) bool { return x.id != f.id })
	for _, o := range w.objects {
		delete(o.values, f.id)
	}
}

// removeClass takes its fields along, and the objects that are left with no class.
func (w *world) removeClass(c classID) {
	for _, f := range where(w.fields, func(f *field) bool { return f.owner == c }) {
		w.removeField(f)
	}
	w.classes = where(w.classes, func(x *class) bool { return x.id != c })
	for _, o := range w.objects {
		delete(o.classes, c)
	}
	w.sweep()
}

func (w *world) sweep() {
	w.objects = where(w.objects, func(o *object) bool { return len(o.classes) > 0 })
}

// put stores v. A table cannot tell an empty list from none.
func (o *object) put(f *field, v value) {
	if f.shape == table && len(v) == 0 {
		v = nil
	}
	o.values[f.id] = v
}

func (w *world) keyOf(o *object, c classID) string {
	return fmt.Sprintf("%q", each(w.key(c), func(f *field) value { return o.values[f.id] }))
}

func (f *field) path() string {
	if f.group != "" {
		return f.group + "." + f.name
	}
	return f.name
}

// plain reports whether f is one value in a column of its own.
func (f *field) plain() bool { return f.target == 0 && f.shape == one && !f.json }

func (f *field) like(g *field) bool {
	return f.kind == g.kind && f.enum == g.enum && f.target == g.target && f.shape == g.shape
}
