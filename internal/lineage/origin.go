package lineage

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
)

// Origin makes instances of one new hierarchy from those of one old hierarchy.
type Origin struct {
	*Cause
	From, To *model.Hierarchy
	// Members say which old instances become instances of which class, and so of its ancestors.
	Members []Member

	// Extracted says that the new instances stand beside the old ones. Otherwise
	// they are the old ones, and references follow them here.
	Extracted bool
	// Group makes one instance of all that agree on its fields.
	Group *Group
	// Each, if it exists, is a to-many association: there is an instance for
	// each of its links, and as a value it gives that link's target.
	Each model.Field

	// Host is set if the instances do not get rows of their own, but join those
	// of Host that Joining leads to.
	Host    *Origin
	Joining *Mapping

	// Renumber gives a fresh key to an instance whose key an earlier origin has taken.
	Renumber bool
	// Record keeps the old and the new keys after the migration. Restore is the
	// record of the origin that this one undoes, and gives the keys back.
	Record, Restore *Record
}

// Member makes the instances of Old that meet every condition instances of New, which is Instantiable.
type Member struct {
	New, Old *model.Class

	AnyOf    []model.Field // one of these holds a value
	Listed   *Record
	Unlisted []*Record      // the instances there have members of their own
	Except   []*model.Class // so have the instances of these
}

// Unconditional reports whether every instance of Old is meant.
func (m Member) Unconditional() bool {
	return len(m.AnyOf) == 0 && m.Listed == nil && len(m.Unlisted) == 0 && len(m.Except) == 0
}

// Group is the new fields that tell the instances of a distinct extraction
// apart. Several origins may share it.
type Group struct{ Fields []model.Field }

// Record is a table of Lockstep's own that lists instances by key. It is one of three things:
// the old and new keys of all that Origin makes, or of those that are a Class;
// or the instances of Class that meet Where.
type Record struct {
	*Cause
	Name   string // unique in the lineage
	Origin *Origin
	Class  *model.Class
	Where  model.Expression
	// Apart are the records that must list none of the same instances.
	Apart []*Record
	// Temporary records are gone when the migration ends.
	Temporary bool
	// Inverted marks a record that the lineage which is being undone has made:
	// its new keys are this lineage's old ones. Only its Name counts.
	Inverted bool
}

// Inverse returns r as the way down sees it.
func (r *Record) Inverse() *Record { return &Record{Name: r.Name, Inverted: true} }

// Takes reports whether v gives values to instances of o.
func (l *Lineage) Takes(o *Origin, v *Value) bool {
	if o.Extracted || v.Only != nil {
		return v.Only == o
	}
	return l.Old.Hierarchy(v.Class) == o.From
}

// Gives reports whether o makes instances of the new class c.
func (l *Lineage) Gives(o *Origin, c *model.Class) bool {
	return slices.ContainsFunc(o.Members, func(m Member) bool { return l.New.IsA(m.New, c) })
}
