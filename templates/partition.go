package templates

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var partitionTemplate = Template{
	Verb:    statement.Partition,
	Summary: "The rows that meet a condition go to another struct.",
	Requires: []string{
		"No row that leaves holds a value for which the other struct has no field, unless lossy.",
		"No reference that cannot follow leads to a row that leaves, and no row meets two conditions.",
	},
	Ensures: []string{"Each row is in exactly one of the structs, with its key. One for which the condition is NULL stays."},
	stages:  map[stage]func(*step){classStage: partition},
}

func partition(s *step) {
	if !s.require(len(s.Left) == 1 && len(s.Right) == 1 && len(s.Using) == 1) {
		return
	}
	source, target := s.class(s.old, s.Left[0]), s.class(s.new, s.Right[0])
	switch {
	case s.failed:
	case len(s.old.Children(source)) > 0 && !slices.ContainsFunc(s.new.Ancestors(target), func(c *model.Class) bool { return c.Name == source.Name }):
		s.fail("%s has children, whose instances cannot leave it; partition each child", source.Name)
	case !lineage.Instantiable(s.new, target):
		s.fail("%s is abstract and can have no rows of its own; name one of its children", target.Name)
	case source.Name == target.Name || len(s.old.Key(source)) == 0:
		s.fail("partition takes rows from a struct with a primary key to another struct")
	default:
		matching := &lineage.Record{Cause: s.cause, Class: source, Where: s.sql(s.Using[0]), Temporary: true, Apart: s.partitions[source]}
		s.partitions[source] = append(s.partitions[source], s.record(s.up, matching, target.Table+"_rows"))
		s.succeed(&succession{old: source, new: target, by: s, rank: 1, listed: matching})
		s.blame(s.causes, source, target)
		if s.old.Class(target.Name) != nil {
			s.irreversible(s.causes, "the rows that went to "+string(target.Name)+" are among those that it had")
		}
	}
}
