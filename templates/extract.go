package templates

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

var extractTemplate = Template{
	Verb:    statement.Extract,
	Summary: "Make the rows of a struct from fields of one or more others.",
	Requires: []string{
		"A new reference joins each source to the target, on either side; via picks one of several.",
		"Every value survives the cast, unless lossy, and unique fields stay unique.",
	},
	Ensures: []string{
		"There is one row for each source row, or for each distinct value; none where an optional reference would lead to only NULLs.",
		"The first source's rows keep their keys, unless distinct.",
		"With each, there is one row for each link of the to-many association among the sources.",
		"The last targets take the expressions after using. Constants there tell apart the rows of several extracts, also on the way down.",
	},
	stages: map[stage]func(*step){extractStage: extract},
}

// extraction makes instances of a new class from those of one old class.
type extraction struct {
	source, target *model.Class
	origin         *lineage.Origin
	// back leads, in the new model, from a source to what was extracted from it; nil if nothing does.
	back    *lineage.Mapping
	variant variant
}

func extract(s *step) {
	sources := s.fields(s.old, s.Left)
	if sources == nil || !s.require(s.Mapping.Kind == "" || s.Mapping.Kind == statement.Via) || s.extractValueObject(sources) {
		return
	}
	paired, _ := s.splitComputed()
	target := s.find(s.new, s.Right[0])
	if s.failed || !s.require(target.class != nil && (len(paired) == 1 || !target.isClass())) {
		return
	}
	if !lineage.Instantiable(s.new, target.class) {
		s.fail("%s is abstract and can have no rows of its own; extract into one of its children", target.class.Name)
		return
	}
	var classes []*model.Class
	for _, x := range sources {
		if !slices.Contains(classes, x.class) {
			classes = append(classes, x.class)
		}
	}
	for _, class := range classes {
		if pairs := s.pairExtracted(class, sources, target); !s.failed {
			s.extractFrom(class, target.class, pairs)
		}
	}
}

// extractValueObject handles an extraction into a plain struct, whose fields stay with their rows.
func (s *step) extractValueObject(sources []subject) bool {
	if len(s.Right) > 1 || s.Each || s.Using != nil || s.Func != "" || slices.ContainsFunc(sources, func(x subject) bool { return x.class != sources[0].class }) {
		return false
	}
	target := lookup(s.new, s.Right[0])
	if holder := s.valueObjectFor(sources[0]); !target.found() && holder != "" {
		s.fail("the new model has no entity %s; for a plain struct, name the field that holds it, as in -> %s", s.Right[0], holder)
		return true
	}
	if target.prefix == "" || !s.leadsTo(sources[0].class, target.class) {
		return false
	}
	var fields []model.Field
	for _, x := range sources {
		fields = append(fields, x.fields...)
	}
	for _, p := range s.pairByName(fields, target.parts(), target.name) {
		s.keepWithRows(subject{class: sources[0].class, fields: []model.Field{p.Old}}, subject{class: target.class, fields: []model.Field{p.New}})
	}
	return true
}

// valueObjectFor returns the name of a new value object, in the class of x, that has a field named like x; else "".
func (s *step) valueObjectFor(x subject) string {
	for _, c := range s.Successors(x.class) {
		for _, g := range s.new.Visible(c) {
			if holder, ok := strings.CutSuffix(string(g.Name), "."+lastPart(x.name)); ok && !s.old.Field(x.class, g.Name).Exists() {
				return string(c.Name) + "." + holder
			}
		}
	}
	return ""
}

// pairExtracted pairs the sources that are fields of class with fields of the target.
func (s *step) pairExtracted(class *model.Class, sources []subject, target subject) []Pair {
	own := slices.DeleteFunc(slices.Clone(sources), func(x subject) bool { return x.class != class })
	if target.isClass() {
		var fields []model.Field
		for _, x := range own {
			fields = append(fields, x.parts()...)
		}
		return s.pairByName(fields, slices.DeleteFunc(s.new.Visible(target.class), func(g model.Field) bool {
			t := s.new.Target(g)
			return !g.Stored() || slices.Contains(s.Right, fieldName(g)) || g.Generation != "" || g.Implicit || t != nil && s.leadsTo(class, t) && !hasName(fields, g.Name)
		}), target.name)
	}
	paired, _ := s.splitComputed()
	listed := s.fields(s.new, paired)
	if s.failed || !s.require(len(listed) == len(sources) || len(listed) == len(own)) {
		return nil
	}
	if len(listed) == len(sources) {
		own = sources
	}
	var pairs []Pair
	for i, x := range own {
		if x.class == class && s.require(listed[i].class == target.class) {
			pairs = append(pairs, s.pairs(x, listed[i])...)
		}
	}
	return pairs
}

func hasName(fields []model.Field, name model.PropertyName) bool {
	return slices.ContainsFunc(fields, func(f model.Field) bool { return f.Answers(name) })
}

// pairByName pairs each field with the candidate of its name, or with the only one left.
func (s *step) pairByName(fields, candidates []model.Field, target statement.Name) []Pair {
	var pairs []Pair
	fields, candidates = slices.Clone(fields), slices.Clone(candidates)
	for _, same := range []func(f, g model.Field) bool{
		func(f, g model.Field) bool { return g.Answers(f.Name) || g.Answers(f.Alias) },
		func(f, g model.Field) bool {
			return strings.HasSuffix(string(f.Name), "."+string(g.Name)) || strings.HasSuffix(string(g.Name), "."+string(f.Name))
		},
		func(f, g model.Field) bool { return string(f.Name) == lastPart(target)+string(g.Name) },
	} {
		fields = slices.DeleteFunc(fields, func(f model.Field) bool {
			i := slices.IndexFunc(candidates, func(g model.Field) bool { return same(f, g) })
			if i >= 0 {
				pairs = append(pairs, s.withMembers(Pair{f, candidates[i]})...)
				candidates = slices.Delete(candidates, i, i+1)
			}
			return i >= 0
		})
	}
	candidates = slices.DeleteFunc(candidates, func(g model.Field) bool {
		return g.Name == "ID" && g.KeyIndex() >= 0 || g.IsMember() && hasName(g.Class.Fields(), g.Container().Name) && len(candidates) > 1
	})
	if len(fields) == 1 && len(candidates) == 1 {
		return append(pairs, s.withMembers(Pair{fields[0], candidates[0]})...)
	}
	if len(fields) > 0 {
		s.fail("%s has no field for %s; list the targets in order, as in -> %[1]s.X, %[1]s.Y", target, fields[0])
	}
	return pairs
}

// withMembers returns p and, if both are JSON, the pairs of their members.
func (s *step) withMembers(p Pair) []Pair {
	of := func(f model.Field) subject {
		x := subject{name: fieldName(f), class: f.Class, fields: []model.Field{f}}
		if len(f.Members) > 0 {
			x.prefix = string(f.Name) + "."
		}
		return x
	}
	return s.pairs(of(p.Old), of(p.New))
}
