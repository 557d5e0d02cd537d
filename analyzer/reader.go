package analyzer

import (
	"cmp"
	"slices"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
	"github.com/lockstep-go/lockstep/internal/model"
)

// Limits, far above real use, that keep a mistake from running for ever.
const (
	maxEntities = 20_000
	maxFields   = 5_000 // in one entity, with those of mixins and value objects
)

// dialect is one way of reading structs.
type dialect interface {
	// mayDeclare reports whether text could hold an entity that has no directive.
	mayDeclare(text string) bool
	// find returns the entities of the named packages that have no directive.
	find(packages []*source.Package) []*source.Decl
	// read fills in the class of e, and may pull other entities in.
	read(e *entity)
	// link settles what needs every entity to have been read.
	link()
}

var dialects = map[Dialect]func(*reader) dialect{
	Lockstep: func(r *reader) dialect { return &native{reader: r} },
	DB:       func(r *reader) dialect { return &db{native{reader: r}} },
	Gorm:     func(r *reader) dialect { return &gorm{mapping: newMapping(r)} },
	Bun:      func(r *reader) dialect { return &bun{newMapping(r)} },
}

// reader holds what is known so far of one model.
type reader struct {
	Options
	tree     *source.Tree
	dialect  dialect
	problems model.Problems

	directives map[*source.Decl]*directives
	scanned    map[*source.Package]bool
	entities   map[*source.Decl]*entity
	order      []*entity
	marks      map[*source.Decl]bool // what marked has answered
	enums      map[*source.Decl]*model.Enum
}

// entity is a struct on its way to a class. Until qualify has seen all of them,
// a class and those that refer to it use a name that holds its folder.
type entity struct {
	*model.Class
	decl   *source.Decl
	groups map[group]int // to a place in Indexes
	fields int
}

func newReader(tree *source.Tree, o Options) *reader {
	return &reader{
		Options: o, tree: tree, directives: map[*source.Decl]*directives{}, scanned: map[*source.Package]bool{},
		marks: map[*source.Decl]bool{}, entities: map[*source.Decl]*entity{}, enums: map[*source.Decl]*model.Enum{},
	}
}

func (r *reader) read(packages []*source.Package) *model.Model {
	packages = slices.DeleteFunc(packages, func(p *source.Package) bool {
		return !p.Mentions(mayHaveDirective) && !p.Mentions(r.dialect.mayDeclare)
	})
	for _, d := range r.dialect.find(packages) {
		r.entity(d)
	}
	for _, p := range packages {
		r.takeAnnotated(p)
	}
	for i := 0; i < len(r.order); i++ {
		if len(r.order) > maxEntities {
			r.problems.Add(r.order[maxEntities].Pos, "there are more than %d entities, which is the limit; name fewer packages", maxEntities)
			return nil
		}
		r.dialect.read(r.order[i])
	}
	r.dialect.link()
	r.reportDamage()
	m := r.assemble()
	r.problems.Include(m.Validate())
	if !r.lenient() {
		r.problems.Include(m.ValidateNames())
	}
	return m
}

func (r *reader) takeAnnotated(p *source.Package) {
	r.scan(p)
	for _, d := range p.Decls() {
		switch directives := r.directivesOf(d); {
		case directives.entity:
			r.entity(d)
		case directives.enum:
			r.enum(d)
		}
	}
}

// entity returns the entity of d, and queues it to be read if it is new.
func (r *reader) entity(d *source.Decl) *entity {
	if e := r.entities[d]; e != nil {
		return e
	}
	class := r.directivesOf(d).class
	class.Name, class.Package, class.Comment, class.Pos = model.ClassName(fullName(d)), d.Package.Dir, d.Prose(), d.Pos
	e := &entity{Class: &class, decl: d, groups: map[group]int{}}
	r.entities[d], r.order = e, append(r.order, e)
	return e
}

// isEntity reports whether d is annotated as an entity, or the dialect has taken it for one.
func (r *reader) isEntity(d *source.Decl) bool {
	return r.entities[d] != nil || r.directivesOf(d).entity
}

// lenient reports whether to pass over what only an ORM's tags get wrong.
func (r *reader) lenient() bool { return r.Tolerant && r.Tags != Lockstep }

// object reports a mistake in an ORM's tags, which a tolerant reader passes over.
func (r *reader) object(pos model.Position, format string, args ...any) {
	if !r.lenient() {
		r.problems.Add(pos, format, args...)
	}
}

// admit counts one more field of e, and reports whether it is within the limits.
func (r *reader) admit(e *entity, depth int) bool {
	switch e.fields++; {
	case e.fields == maxFields+1:
		r.problems.Add(e.Pos, "%s has more than %d fields, which is the limit; store some of its parts as json", e.decl.Name, maxFields)
	case e.fields <= maxFields && depth > source.MaxDepth:
		r.problems.Add(e.Pos, "the structs in %s nest more than %d deep, which is the limit; store an inner one as json", e.decl.Name, source.MaxDepth)
	}
	return e.fields <= maxFields && depth <= source.MaxDepth
}

func (r *reader) assemble() *model.Model {
	m := &model.Model{}
	for _, e := range r.order {
		m.Classes = append(m.Classes, e.Class)
	}
	for _, e := range r.enums {
		m.Enums = append(m.Enums, e)
	}
	r.qualify(m)
	slices.SortFunc(m.Classes, func(a, b *model.Class) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortFunc(m.Enums, func(a, b *model.Enum) int { return cmp.Compare(a.Name, b.Name) })
	return m
}
