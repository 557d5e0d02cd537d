package lineage

import "github.com/lockstep-go/lockstep/internal/model"

// Lineage leads from the instances of Old to those of New. An old value or
// instance that it takes nowhere stops the migration, unless a Removal lets it go.
type Lineage struct {
	Old, New *model.Model

	// Origins give the new instances. Where keys collide, the earlier one keeps them.
	Origins []*Origin
	// Values give each new field its values. Where none applies to an instance,
	// the field gets its default, NULL or its zero value. A key is listed under
	// the fields of its Hierarchy.Key.
	Values map[model.Field][]*Value
	// Records are lists of keys that are made before anything is copied.
	Records []*Record

	Fields  map[model.Field]Removal
	Classes map[*model.Class]Removal
	// Absorbed are the old classes that end, their values living on in the
	// instances that these mappings lead to.
	Absorbed map[*model.Class][]Absorption
	// Archives are put aside by this lineage; Restores were by the one that it undoes.
	Archives, Restores []Archive

	Enums map[*model.Enum]*EnumChange // by old enum

	// FieldCauses and ClassCauses name the statement to blame when the data
	// breaks a constraint on a field or class of the new model.
	FieldCauses map[model.Field]*Cause
	ClassCauses map[*model.Class]*Cause

	// Requires and then Before come ahead of all else, on the old schema.
	// After and then Ensures come last, on the new one.
	Requires, Ensures []Check
	Before, After     []Script

	Notes []string
	// Irreversible says why this lineage, a way down, does not exist.
	Irreversible []string
}

// New returns a lineage that takes nothing anywhere.
func New(old, new *model.Model) *Lineage {
	return &Lineage{
		Old: old, New: new,
		Values:      make(map[model.Field][]*Value, new.Size()),
		Fields:      map[model.Field]Removal{},
		Classes:     map[*model.Class]Removal{},
		Absorbed:    map[*model.Class][]Absorption{},
		Enums:       map[*model.Enum]*EnumChange{},
		FieldCauses: make(map[model.Field]*Cause, new.Size()),
		ClassCauses: map[*model.Class]*Cause{},
	}
}

// Cause is the statement behind a part of a lineage, for messages.
type Cause struct {
	Statement string
	// Lossy lets values that reach no target go, and casts round or truncate.
	Lossy bool
}

// Removal says what may happen to the data of an old field or class that reaches no target.
type Removal struct {
	*Cause
	Fate Fate
}

// Fate is what becomes of data that is carried nowhere.
type Fate int

const (
	// Guarded data must not exist.
	Guarded Fate = iota
	// Discarded data is lost, as the author said.
	Discarded
	// Spent data lives on in another form: in an archive, a record, or the rows that it joined.
	Spent
)

// Absorption is one way in which the instances of a class live on.
type Absorption struct {
	*Cause
	Mapping *Mapping // from the class that ends
}

// Archive is data that is kept in tables of Lockstep's own: a field, or else the instances of a class.
type Archive struct {
	*Cause
	Field model.Field
	Class *model.Class
}

// EnumChange leads from an old enum to a new one.
type EnumChange struct {
	*Cause
	New *model.Enum
	// Labels gives each old label its new one. A label that is absent must not be in use.
	Labels map[string]string
	// Nulled are the labels that become NULL.
	Nulled []string
}

// Canonical returns the field that stands for f in a lineage: f, or for the key
// of a second root the same key of its hierarchy.
func Canonical(m *model.Model, f model.Field) model.Field {
	if i := f.KeyIndex(); i >= 0 {
		if key := m.Key(f.Class); i < len(key) {
			return key[i]
		}
	}
	return f
}

// Instantiable reports whether c can have instances that belong to none of its children.
func Instantiable(m *model.Model, c *model.Class) bool {
	return !c.Abstract || len(m.Children(c)) == 0
}

// Vacated returns c, and the abstract classes above it that an instance leaves when it leaves c.
func Vacated(m *model.Model, c *model.Class) []*model.Class {
	classes := []*model.Class{c}
	for _, parent := range m.Parents(c) {
		sets := m.Generalizations(parent)
		if parent.Abstract && len(sets) == 1 && !sets[0].Overlapping && len(sets[0].Members) == len(m.Children(parent)) {
			classes = append(classes, Vacated(m, parent)...)
		}
	}
	return classes
}
