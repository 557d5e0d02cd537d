package templates

import (
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var mergeTemplate = Template{
	Verb:     statement.Merge,
	Summary:  "The rows of like structs go into one.",
	Requires: []string{"Unique fields, and keys that are not integers, stay unique among all the rows."},
	Ensures: []string{
		"Fields are carried by name. The first source keeps its keys, and the others do where they are free.",
		"Every reference follows a key that changes, and a lockstep_ table records the old and the new ones.",
	},
	stages: map[stage]func(*step){classStage: merge},
}

func merge(s *step) {
	if !s.require(len(s.Right) == 1) {
		return
	}
	target, names := s.class(s.new, s.Right[0]), s.Left
	if len(names) == 1 { // merge B -> A, where A stays
		names = []statement.Name{s.Right[0], names[0]}
	}
	for rank, name := range names {
		source := s.class(s.old, name)
		if source == nil {
			return
		}
		if s.ended[source] == s || len(s.old.Key(source)) == 0 {
			s.fail("name each source once, and only structs with a primary key")
			return
		}
		s.end(source)
		s.succeed(&succession{old: source, new: target, by: s, rank: rank})
		s.blame(s.causes, source, target)
		s.noteCarry(s.causes, className(source), className(target))
	}
	s.claim(target)
}

// roster returns the record from which the way down tells the rows that came by a later source of a merge.
func (a *Account) roster(s *succession) *lineage.Record {
	if s.origin.Record != nil && len(s.origin.From.Classes) == 1 && len(a.successors[s.old]) == 1 {
		return s.origin.Record
	}
	return a.record(a.up, &lineage.Record{Cause: s.by.cause, Origin: s.origin, Class: s.old}, s.old.Table+"_keys")
}
