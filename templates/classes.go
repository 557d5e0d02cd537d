package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
)

// succession says that instances of an old class are instances of a new one.
type succession struct {
	old, new *model.Class
	by       *step // the merge or partition, which may bring keys together
	rank     int   // among the sources of new; 0 keeps its keys
	listed   *lineage.Record
	origin   *lineage.Origin
}

type classLedger struct {
	successions              []*succession
	successors, predecessors map[*model.Class][]*succession
	// ended old classes and claimed new ones are not matched by name.
	ended, claimed map[*model.Class]*step
	// reshaped are the old classes that an attach or a detach names.
	reshaped    map[*model.Class]*step
	attachments []*attachment
	partitions  map[*model.Class][]*lineage.Record
	origins     map[*model.Hierarchy][]*lineage.Origin // by new hierarchy
	backOrigins map[*lineage.Origin]*lineage.Origin
	extractions []*extraction
	inlinings   []*inlining
	records     map[string]int
}

func newClassLedger() classLedger {
	return classLedger{
		successors: map[*model.Class][]*succession{}, predecessors: map[*model.Class][]*succession{},
		ended: map[*model.Class]*step{}, claimed: map[*model.Class]*step{}, reshaped: map[*model.Class]*step{},
		partitions: map[*model.Class][]*lineage.Record{}, origins: map[*model.Hierarchy][]*lineage.Origin{},
		backOrigins: map[*lineage.Origin]*lineage.Origin{}, records: map[string]int{},
	}
}

// Successors returns the new classes that the instances of an old one become.
func (a *Account) Successors(old *model.Class) []*model.Class {
	var classes []*model.Class
	for _, s := range a.successors[old] {
		classes = append(classes, s.new)
	}
	return classes
}

// Predecessors returns the old classes whose instances become those of a new one.
func (a *Account) Predecessors(new *model.Class) []*model.Class {
	var classes []*model.Class
	for _, s := range a.predecessors[new] {
		classes = append(classes, s.old)
	}
	return classes
}

// forerunners returns the old classes that give c its instances: its
// predecessors, and those of its descendants that they do not cover.
func (a *Account) forerunners(c *model.Class) []*model.Class {
	found := a.Predecessors(c)
	for _, below := range a.new.Descendants(c) {
		for _, old := range a.Predecessors(below) {
			if !slices.ContainsFunc(found, func(f *model.Class) bool { return a.old.IsA(old, f) }) {
				found = append(found, old)
			}
		}
	}
	return found
}

// leadsTo reports whether an instance of the old class can be one of the new class afterwards.
func (a *Account) leadsTo(old, new *model.Class) bool {
	return slices.ContainsFunc(a.forerunners(new), func(c *model.Class) bool { return !a.old.Disjoint(c, old) })
}

func related(m *model.Model, a, b *model.Class) bool { return m.IsA(a, b) || m.IsA(b, a) }

func (a *Account) succeed(s *succession) {
	a.successions = append(a.successions, s)
	a.successors[s.old] = append(a.successors[s.old], s)
	a.predecessors[s.new] = append(a.predecessors[s.new], s)
}

// end keeps an old class from continuing under its name.
func (s *step) end(c *model.Class) {
	if other := s.ended[c]; other != nil && other != s {
		s.fail("%s is settled already by %q; keep one of the two", c.Name, other.cause.Statement)
	}
	s.ended[c] = s
}

// claim keeps a new class from being the old one of its name.
func (s *step) claim(c *model.Class) {
	if other := s.claimed[c]; other != nil && other != s {
		s.fail("%s is settled already by %q; keep one of the two, or write a merge", c.Name, other.cause.Statement)
	}
	s.claimed[c] = s
}

// blame makes c the cause of whatever the data of the two classes breaks.
func (a *Account) blame(c causes, old, new *model.Class) {
	a.up.ClassCauses[new], a.down.ClassCauses[old] = c.cause, c.undo
}

func (a *Account) matchClasses() {
	for _, old := range a.old.Classes {
		if new := a.new.Class(old.Name); new != nil && a.ended[old] == nil && a.claimed[new] == nil {
			a.succeed(&succession{old: old, new: new})
		}
	}
}
