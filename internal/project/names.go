package project

import (
	"sync"

	"github.com/lockstep-go/lockstep/internal/excerpt"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// laterNames are the physical names of a model, which are worked out meanwhile.
type laterNames func() ([]ledger.PhysicalNames, error)

func startNaming(s ledger.Snapshot) laterNames {
	names := sync.OnceValues(func() ([]ledger.PhysicalNames, error) { return physicalNames(s.Model()) })
	go names()
	return names
}

// models returns the models to plan a settled draft on: an excerpt where that gives the same migration.
func (d *draft) models() (old, new *model.Model) {
	old, new = orm.AsStored(d.in.Old), orm.AsStored(d.to.Model())
	if d.oldNames == nil {
		return old, new
	}
	oldPart, newPart, ok := excerpt.Cut(old, new, d.record.Delta, d.result.Statements())
	if !ok || whole(newPart, new) > len(new.Classes)/2 {
		return old, new
	}
	newNames, err := d.newNames()
	oldPartNames, errOld := physicalNames(oldPart)
	newPartNames, errNew := physicalNames(newPart)
	if err != nil || errOld != nil || errNew != nil ||
		!excerpt.Faithful(excerpt.Names{Old: d.oldNames, New: newNames}, excerpt.Names{Old: oldPartNames, New: newPartNames}) {
		return old, new
	}
	return oldPart, newPart
}

// whole counts the classes that an excerpt has in full. One with most of them saves nothing.
func whole(part, m *model.Model) int {
	count := 0
	for _, c := range part.Classes {
		if c == m.Class(c.Name) {
			count++
		}
	}
	return count
}

func physicalNames(m *model.Model) ([]ledger.PhysicalNames, error) {
	s, err := orm.Map(orm.AsStored(m))
	if err != nil {
		return nil, err
	}
	return ledger.NamesOf(s), nil
}
