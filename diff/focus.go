package diff

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// focus returns the two models cut down to what statements can depend on: the
// classes that they name and the neighbours of those. Choices are checked
// several times over, and so need not cost the size of the whole model each time.
func (q *inquiry) focus(statements []statement.Statement) models {
	both := []*model.Model{q.Old, q.New}
	whole := map[model.ClassName]bool{}
	for _, m := range both {
		for _, c := range classesNamed(m, slices.Concat(q.statements, statements)) {
			for _, near := range append(neighbours(m, c), c) {
				whole[near.Name] = true
			}
		}
	}
	// A class that is only referred to is needed for its key alone.
	kept := map[model.ClassName]bool{}
	var keep func(name model.ClassName)
	keep = func(name model.ClassName) {
		if kept[name] {
			return
		}
		kept[name] = true
		for _, m := range both {
			for _, other := range requirements(m, m.Class(name), whole) {
				keep(other.Name)
			}
		}
	}
	for name := range whole {
		keep(name)
	}
	cut := models{cutDown(q.Old, kept, whole), cutDown(q.New, kept, whole)}
	if _, err := templates.Explain(cut.old, cut.new, q.statements); err != nil { // a long path leads out of it
		return q.models()
	}
	return cut
}

// classesNamed returns the hierarchies that statements mention.
func classesNamed(m *model.Model, statements []statement.Statement) []*model.Class {
	var hierarchies []*model.Hierarchy
	for _, s := range statements {
		for _, name := range slices.Concat(s.Left, s.Right) {
			if c, _ := splitName(m, name); c != nil {
				hierarchies = append(hierarchies, m.Hierarchy(c))
			}
		}
	}
	var classes []*model.Class
	for _, h := range distinct(hierarchies) {
		classes = append(classes, h.Classes...)
	}
	return classes
}

// staysWhole reports whether c keeps all its fields. Inherited ones may be anybody's inverse ends.
func staysWhole(m *model.Model, c *model.Class, whole map[model.ClassName]bool) bool {
	return whole[c.Name] || len(m.Hierarchy(c).Classes) > 1
}

// requirements returns the classes that a model must have if it has c, which may be nil.
func requirements(m *model.Model, c *model.Class, whole map[model.ClassName]bool) []*model.Class {
	if c == nil {
		return nil
	}
	classes := slices.Concat(m.Parents(c), m.Children(c))
	for _, f := range c.Fields() {
		if f.Association != nil && (f.KeyIndex() >= 0 || staysWhole(m, c, whole)) {
			classes = append(classes, m.Target(f))
		}
	}
	return classes
}

func cutDown(m *model.Model, kept, whole map[model.ClassName]bool) *model.Model {
	cut := &model.Model{Enums: m.Enums}
	for _, c := range m.Classes {
		if kept[c.Name] && staysWhole(m, c, whole) {
			cut.Classes = append(cut.Classes, c)
		} else if kept[c.Name] {
			cut.Classes = append(cut.Classes, outline(m, c, kept, whole))
		}
	}
	return cut
}

// outline returns c with its key, and the references whose inverse ends may be in the model.
func outline(m *model.Model, c *model.Class, kept, whole map[model.ClassName]bool) *model.Class {
	properties := filter(c.Properties, func(p *model.Property) bool {
		target := m.Target(model.Field{Class: c, Property: p})
		return slices.Contains(c.Key, p.Name) || target != nil && kept[target.Name] && staysWhole(m, target, whole)
	})
	return &model.Class{Name: c.Name, Package: c.Package, Table: c.Table, Key: c.Key, Abstract: c.Abstract, Properties: properties}
}
