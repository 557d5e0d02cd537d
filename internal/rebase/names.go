package rebase

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// element is something that a statement can name: a class or an enum, or one of
// its members, which may be a value object. The zero value is nothing.
type element struct{ owner, member string }

func (e element) name() statement.Name {
	return statement.Name(strings.TrimSuffix(e.owner+"."+e.member, "."))
}

// elements finds the elements of a snapshot by name, and by an association's other spelling.
type elements map[statement.Name]element

func elementsOf(s ledger.Snapshot) elements {
	all := elements{}
	add := func(owner, member string) {
		for e := (element{owner, member}); all[e.name()] != e; e.member = string(parent(statement.Name(e.member))) {
			all[e.name()] = e
		}
	}
	for _, c := range s.Classes {
		add(string(c.Name), "")
		for _, f := range c.Fields() {
			add(string(c.Name), string(f.Name))
			if alias := (element{string(c.Name), string(f.Alias)}).name(); all[alias] == (element{}) {
				all[alias] = element{string(c.Name), string(f.Name)}
			}
		}
	}
	for _, e := range s.Enums {
		add(string(e.Name), "")
		for _, v := range e.Values {
			add(string(e.Name), v.Name)
		}
	}
	return all
}

// NamesIn returns all that a statement can name in a snapshot.
func NamesIn(s ledger.Snapshot) map[statement.Name]bool {
	names := map[statement.Name]bool{}
	for name := range elementsOf(s) {
		names[name] = true
	}
	return names
}

// parent returns a dotted name less its last part.
func parent(name statement.Name) statement.Name {
	return name[:max(strings.LastIndexByte(string(name), '.'), 0)]
}

// within returns the entry for name, or else for the nearest thing that it is a part of.
func within[V any](entries map[statement.Name]V, name statement.Name) (value V, rest statement.Name, ok bool) {
	for prefix := name; prefix != ""; prefix = parent(prefix) {
		if value, ok = entries[prefix]; ok {
			return value, name[len(prefix):], true
		}
	}
	return value, "", false
}

// Renames maps old names to new ones.
type Renames map[statement.Name]statement.Name

// RenamesIn collects the rename statements among statements.
func RenamesIn(statements []statement.Statement) Renames {
	renames := Renames{}
	for _, s := range statements {
		if s.Verb == statement.Rename && len(s.Left) == len(s.Right) {
			for i, old := range s.Left {
				renames[old] = s.Right[i]
			}
		}
	}
	return renames
}

// Of returns what name becomes, also where only what it is a part of is renamed.
func (r Renames) Of(name statement.Name) statement.Name {
	if renamed, rest, ok := within(r, name); ok {
		return renamed + rest
	}
	return name
}

// Retarget returns s with its names of the new model renamed.
func (r Renames) Retarget(s statement.Statement) statement.Statement {
	_, news := sides(&s)
	for _, name := range news {
		*name = r.Of(*name)
	}
	return s
}

// sides gives s lists of its own, and returns its names of the old and of the new model.
func sides(s *statement.Statement) (olds, news []*statement.Name) {
	s.Left, s.Right = slices.Clone(s.Left), slices.Clone(s.Right)
	olds, news = pointers(s.Left), pointers(s.Right)
	switch s.Verb {
	case statement.Add, statement.Fill, statement.Link, statement.Alter, statement.Detach, statement.Remap, statement.Ensures, statement.After:
		olds, news = nil, olds
	case statement.Apply:
		return nil, nil
	}
	switch {
	case s.Mapping.Kind != statement.Via:
	case s.Verb == statement.Extract:
		news = append(news, &s.Mapping.Path)
	default:
		olds = append(olds, &s.Mapping.Path)
	}
	return olds, news
}

func pointers(names []statement.Name) []*statement.Name {
	all := make([]*statement.Name, len(names))
	for i := range names {
		all[i] = &names[i]
	}
	return all
}

// consumes reports whether the verb takes away what it names, so that no other statement can.
func consumes(v statement.Verb) bool {
	return slices.Contains([]statement.Verb{statement.Drop, statement.Discard, statement.Archive, statement.Move, statement.Extract, statement.Inline}, v)
}

// Supersedes reports whether later is another answer to what earlier answered.
func Supersedes(later, earlier statement.Statement) bool {
	disposes := func(s statement.Statement) bool { return consumes(s.Verb) || s.Verb == statement.Rename }
	switch {
	case later.Verb == statement.Apply || earlier.Verb == statement.Apply, later.Verb.Checks(), later.Verb.Runs():
		return later.String() == earlier.String()
	case !slices.Equal(later.Left, earlier.Left):
		return false
	case disposes(later) && disposes(earlier):
		return true
	case later.Verb == statement.Convert && disposes(earlier), earlier.Verb == statement.Convert && disposes(later):
		return slices.Equal(later.Right, earlier.Right)
	}
	return later.Verb == earlier.Verb && slices.Equal(later.Right, earlier.Right)
}

// fate says what becomes of an element in one plan.
type fate struct {
	to element             // nothing if it is gone
	by statement.Statement // what renamed or removed it; no verb if nothing did
}

// fates returns what a plan does to each element of the whole model before it.
// Its delta would not do: a swap can leave a class as it was.
func fates(r *ledger.Record, before, after elements) map[element]fate {
	renames, subjects := Renames{}, map[statement.Name]statement.Statement{}
	for _, s := range r.Statements() {
		olds, _ := sides(&s)
		for i, name := range s.Left {
			if len(olds) == 0 || s.Verb == statement.Copy || s.Verb.Checks() || s.Verb.Runs() {
				break
			}
			if e, ok := before[name]; ok {
				name = e.name()
			}
			if subjects[name].Verb == "" || consumes(s.Verb) || s.Verb == statement.Rename {
				subjects[name] = s
			}
			if s.Verb == statement.Rename && i < len(s.Right) {
				renames[name] = s.Right[i]
			}
		}
	}
	all := make(map[element]fate, len(before))
	for _, e := range before {
		f := fate{to: after[renames.Of(e.name())]}
		if f.by, _, _ = within(subjects, e.name()); consumes(f.by.Verb) {
			f.to = element{}
		}
		all[e] = f
	}
	return all
}
