package chains

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// migration is one or more refactorings that happen at once. They are carried
// out one after another on new, and keep out of each other's way so that the
// order makes no difference.
type migration struct {
	dice
	old, new *world
	lines    []line
	ops      []string
	refusals []refusal // why it must stop; any one of them will do

	touched  map[fieldID]bool
	busy     map[classID]bool // a refactoring counts on its instances staying as they are
	reshaped map[classID]bool // its instances or their keys change
	fixed    map[enumID]bool  // a refactoring counts on its labels
	once     map[string]bool

	// What down cannot bring back: some fields' values, some classes' keys, or whole objects.
	blurred map[fieldID]bool
	rekeyed map[classID]bool
	vague   bool
	// oneWay says that other objects could have lost something, so that down may be declared irreversible.
	oneWay bool
}

// A refactoring draws its subjects and changes m.new. It returns false if it finds none.
type refactoring struct {
	name   string
	weight int
	apply  func(m *migration) bool
}

var refactorings = []refactoring{
	{"add a field", 3, addField}, {"add a struct", 1, addStruct}, {"link", 3, link}, {"fill", 2, fill},
	{"rename a field", 3, renameField}, {"swap names", 2, swapNames}, {"rename a struct", 3, renameStruct},
	{"rename a table or column", 1, renameStorage}, {"regroup", 2, regroup}, {"alter a value object", 3, alterGroup},
	{"remove a field", 3, removeField}, {"remove a struct", 3, removeStruct},
	{"copy", 3, copyField}, {"move", 6, moveField}, {"turn an association", 3, turn},
	{"extract", 4, extract}, {"inline", 12, inline}, {"merge", 10, merge}, {"partition", 4, partition},
	{"convert", 3, convert}, {"change a key", 2, changeKey},
	{"alter a type", 3, alterType}, {"alter cardinality", 3, alterShape}, {"alter constraints", 3, alterConstraints},
	{"alter a target", 3, alterTarget}, {"alter a class", 6, alterClass}, {"change an enum", 6, changeEnum},
	{"pullup", 5, pullUp}, {"pushdown", 5, pushDown},
	{"attach", 6, attach}, {"attach with a mapping", 6, attachMapped}, {"attach to a new parent", 3, attachToNew},
	{"attach to a sibling", 5, sink}, {"detach from a middle class", 8, rise}, {"add a middle class", 3, addMiddle},
	{"link anew", 3, retarget}, {"swap the ends of an association", 6, swapEnds}, {"a reference becomes a key, or the reverse", 3, bareKey},
	{"detach", 5, detach}, {"remap", 6, remap},
}

func drawMigration(d dice, w *world, size int) *migration {
	m := &migration{
		dice: d, old: w, new: w.clone(),
		touched: map[fieldID]bool{}, busy: map[classID]bool{}, reshaped: map[classID]bool{}, fixed: map[enumID]bool{},
		once: map[string]bool{}, blurred: map[fieldID]bool{}, rekeyed: map[classID]bool{},
	}
	var urn []refactoring
	for _, r := range refactorings {
		if *only == "" || slices.Contains(strings.Split(*only, ","), r.name) {
			urn = append(urn, slices.Repeat([]refactoring{r}, r.weight)...)
		}
	}
	for tries := 0; len(m.ops) < size && tries < 200; tries++ {
		r, next := pick(d, urn), m.clone()
		if r.apply(next) && next.new.wellFormed() && next.new.source() != m.new.source() {
			m = next
			m.ops = append(m.ops, r.name)
		}
	}
	m.zeroMembers()
	if r := m.new.violation(); r != "" {
		m.refuse(r)
	}
	return m
}

// zeroMembers gives a required member of a JSON column the zero value that Go reads where it has none.
func (m *migration) zeroMembers() {
	for _, f := range where(m.new.fields, func(f *field) bool { return f.json && f.required }) {
		for _, o := range where(m.new.instances(f.owner), func(o *object) bool { return o.values[f.id] == nil }) {
			o.put(f, f.blank())
			m.vague = true
		}
	}
}

func (m *migration) clone() *migration {
	c := *m
	c.new, c.lines, c.refusals = m.new.clone(), slices.Clone(m.lines), slices.Clone(m.refusals)
	c.touched, c.busy, c.reshaped, c.fixed = maps.Clone(m.touched), maps.Clone(m.busy), maps.Clone(m.reshaped), maps.Clone(m.fixed)
	c.once, c.blurred, c.rekeyed = maps.Clone(m.once), maps.Clone(m.blurred), maps.Clone(m.rekeyed)
	return &c
}

func (m *migration) refuse(r refusal) { m.refusals = append(m.refusals, r) }

// lose refuses to lose a value of f unless the statement is lossy.
func (m *migration) lose(f *field, r refusal, lossy bool) {
	if m.blurred[f.id] = true; !lossy {
		m.refuse(r)
	}
}

// firstTime lets each subject be decided once in a migration.
func (m *migration) firstTime(what string, id int) bool {
	key := fmt.Sprint(what, id)
	seen := m.once[key]
	m.once[key] = true
	return !seen
}

// free reports whether f is an old field that no refactoring has dealt with.
func (m *migration) free(f *field) bool { return m.old.field(f.id) != nil && !m.touched[f.id] }

// steady reports whether c has the instances and keys that it had.
func (m *migration) steady(c classID) bool { return m.old.class(c) != nil && !m.reshaped[c] }

// idle reports whether the instances of c may still be changed.
func (m *migration) idle(c classID) bool { return m.steady(c) && !m.busy[c] }

// movable reports whether f can leave its class.
func (m *migration) movable(f *field) bool {
	return m.free(f) && !f.key && m.steady(f.owner) && (f.target == 0 || m.steady(f.target))
}

func (m *migration) mark(marks map[classID]bool, classes ...classID) {
	for _, c := range classes {
		if c != 0 {
			for _, related := range m.new.hierarchy(c) {
				marks[related.id] = true
			}
		}
	}
}

func (m *migration) take(fields ...*field) {
	for _, f := range fields {
		m.touched[f.id] = true
		m.mark(m.busy, f.owner, f.target)
	}
}

// takeField draws a free field, or nil.
func (m *migration) takeField(suits func(*field) bool) *field {
	f := pick(m.dice, where(m.new.fields, func(f *field) bool { return m.free(f) && suits(f) }))
	if f != nil {
		m.take(f)
	}
	return f
}

func (m *migration) pickClass(suits func(*class) bool) *class {
	return pick(m.dice, where(m.new.classes, suits))
}

// line is a statement whose new names are not yet settled.
type line struct {
	format string
	names  []name
}

// name is a part of a statement, given the new world.
type name func(*world) string

func word(text string) name { return func(*world) string { return text } }

func list(names []name) name {
	return func(w *world) string { return strings.Join(each(names, func(n name) string { return n(w) }), ", ") }
}

func now(f *field) name {
	return func(w *world) string { return w.class(w.field(f.id).owner).name + "." + w.field(f.id).path() }
}

func nowClass(c *class) name { return func(w *world) string { return w.class(c.id).name } }

func (m *migration) was(f *field) name { return word(now(f)(m.old)) }

func (m *migration) wasClass(c *class) name { return word(nowClass(c)(m.old)) }

func ifLossy(lossy bool) name { return word(when(lossy, " lossy")) }

func (m *migration) say(format string, names ...name) { m.lines = append(m.lines, line{format, names}) }

// maySay says what Lockstep derives by itself, some of the time and whenever it is lossy.
func (m *migration) maySay(lossy bool, format string, names ...name) {
	if lossy || m.oneIn(3) {
		m.say(format+when(lossy, " lossy"), names...)
	}
}

func (m *migration) statements() []string {
	return each(m.lines, func(l line) string {
		return fmt.Sprintf(l.format, each(l.names, func(n name) any { return n(m.new) })...)
	})
}
