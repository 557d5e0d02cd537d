package ledger

import (
	"fmt"
	"io/fs"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// Lock is the content of model.lock: the state after the newest plan.
type Lock struct {
	Format int `json:"format"`
	// Plan names the newest plan. Two branches that each add one both change
	// this line, so git cannot merge them unnoticed.
	Plan Name `json:"plan"`
	Snapshot
	// Names are the names that the model has in the database.
	Names []PhysicalNames `json:"names,omitempty"`
}

// Snapshot is a model or a part of one, and how it was read.
type Snapshot struct {
	// Packages are the folders that hold the model, relative to the module root, with slashes.
	Packages []string       `json:"packages,omitempty"`
	Tags     string         `json:"tags,omitempty"`
	Classes  []*model.Class `json:"classes,omitempty"`
	Enums    []*model.Enum  `json:"enums,omitempty"`
}

// Model returns a new model of the snapshot's classes and enums.
func (s Snapshot) Model() *model.Model { return &model.Model{Classes: s.Classes, Enums: s.Enums} }

// PhysicalNames are the names of one table and of all that belongs to it, or,
// where Table is empty, of what belongs to no one table.
type PhysicalNames struct {
	Table   string   `json:"table,omitempty"`
	Columns []string `json:"columns,omitempty"`
	Objects []string `json:"objects,omitempty"` // constraints, indexes, sequences, types, rules, views
}

// NamesOf returns the physical names of a schema.
func NamesOf(s *orm.Schema) []PhysicalNames {
	var all []PhysicalNames
	for _, t := range s.Tables {
		names := PhysicalNames{Table: t.Name}
		for _, c := range t.Columns {
			if names.Columns = append(names.Columns, c.Name); c.Generation != "" {
				names.Objects = append(names.Objects, c.Sequence)
			}
		}
		for _, c := range t.Constraints {
			names.Objects = append(names.Objects, c.Name)
		}
		all = append(all, names)
	}
	var others []string
	for _, e := range s.Enums {
		others = append(others, e.Name)
	}
	for _, q := range s.Sequences {
		others = append(others, q.Name)
	}
	for _, r := range s.Rules {
		others = append(others, r.Name)
	}
	for _, v := range s.Views {
		others = append(others, v.Name)
	}
	if len(others) > 0 {
		all = append(all, PhysicalNames{Objects: others})
	}
	return all
}

// Encode returns the file. Equal locks give equal bytes.
func (l Lock) Encode() []byte {
	l.Format = Format
	return layOut(compact(&l))
}

// DecodeLock reads model.lock. Every name in its model refers to something.
// The error is a model.Problem.
func DecodeLock(file string, data []byte) (*Lock, error) {
	l := new(Lock)
	if err := decode(file, data, l, &l.Format); err != nil {
		return nil, err
	}
	err := l.wellFormed()
	if err == nil {
		err = Closed(l.Model())
	}
	if err == nil && !fs.ValidPath(l.Plan.Record()) {
		err = fmt.Errorf("%q cannot name a plan", l.Plan)
	}
	if err != nil {
		return nil, damaged(model.Position{File: file}, err)
	}
	return l, nil
}
