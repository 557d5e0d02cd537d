package project

import (
	"errors"
	"slices"

	"github.com/lockstep-go/lockstep/internal/folder"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// heritage is what a draft takes over from the migration that amend or rebase replaces with it.
type heritage struct {
	*ledger.Record
	// statements are those in the plan file, which the author may have edited,
	// less the ones that follow from any two models.
	statements []statement.Statement
	edited     bool
	// The statements are known by their places in that file, which translation keeps.
	derived  map[model.Position]bool
	evidence map[model.Position][]string
}

var impliedVerbs = []statement.Verb{statement.Add, statement.Alter, statement.PullUp, statement.PushDown, statement.Detach, statement.Remap}

func readHeritage(f *folder.Folder, name ledger.Name) (*heritage, error) {
	record, err := f.Record(name)
	if err != nil {
		return nil, err
	}
	planned, err := f.Statements(name.Plan())
	if err != nil {
		return nil, err
	}
	if !f.Has(name.Plan()) {
		return nil, model.Problem{Pos: f.At(name.Plan()), Message: "the file is missing; restore it from version control"}
	}
	h := &heritage{Record: record, derived: map[model.Position]bool{}, evidence: map[model.Position][]string{}}
	h.edited = !record.States(planned)
	given, recorded := texts(record.Answers), map[string][]string{}
	for _, r := range record.Refactorings {
		recorded[r.Statement.String()] = r.Evidence
	}
	for _, s := range planned {
		evidence, known := recorded[s.String()]
		h.evidence[s.Pos], h.derived[s.Pos] = evidence, known && !given[s.String()]
		if !h.derived[s.Pos] || !slices.Contains(impliedVerbs, s.Verb) {
			h.statements = append(h.statements, s)
		}
	}
	return h, nil
}

// inherit gives the draft inherited, which are the heritage's statements in today's
// names, and on top of them given. It leaves out, and returns, the optional ones that no longer fit.
func (d *draft) inherit(old *heritage, inherited, given []statement.Statement, optional func(statement.Statement) bool) (dropped []statement.Statement) {
	d.inherited = map[model.Position]bool{}
	for _, s := range inherited {
		if d.inherited[s.Pos] = true; len(old.evidence[s.Pos]) > 0 {
			d.evidence[s.String()] = old.evidence[s.Pos]
		}
	}
	d.in.Given, dropped = d.fitting(overlay(d.outlasting(old, inherited, given), given), func(s statement.Statement) bool { return d.inherited[s.Pos] && optional(s) })
	return dropped
}

// own returns the answers that the draft has not inherited.
func (d *draft) own() []statement.Statement {
	return slices.DeleteFunc(slices.Concat(d.aside, d.in.Given), func(s statement.Statement) bool { return d.inherited[s.Pos] })
}

// fitting parts statements into those to give, and the optional ones that the draft's models refuse.
func (d *draft) fitting(statements []statement.Statement, optional func(statement.Statement) bool) (kept, dropped []statement.Statement) {
	for kept = slices.Clone(statements); ; {
		_, err := templates.Explain(d.in.Old, d.in.New, d.flattened(kept))
		problems, _ := errors.AsType[model.Problems](err)
		refused := map[model.Position]bool{}
		for _, p := range problems {
			refused[model.Position{File: p.Pos.File, Line: p.Pos.Line, Column: 1}] = true
		}
		count := len(kept)
		kept = slices.DeleteFunc(kept, func(s statement.Statement) bool {
			drop := refused[model.Position{File: s.Pos.File, Line: s.Pos.Line, Column: 1}] && optional(s)
			if drop {
				dropped = append(dropped, s)
			}
			return drop
		})
		if len(kept) == count {
			return kept, dropped
		}
	}
}

// spendHints hides from inference the was= hints that have acted already. The lock still records them.
func (d *draft) spendHints(spent func(owner, member, was string) bool) {
	blind := d.to
	blind.Classes, blind.Enums = slices.Clone(blind.Classes), slices.Clone(blind.Enums)
	for i, original := range blind.Classes {
		c := *original
		if c.Was != "" && spent(string(c.Name), "", c.Was) {
			c.Was = ""
		}
		c.Properties = withoutHints(c.Properties, func(p *model.Property) bool { return spent(string(c.Name), string(p.Name), p.Was) })
		blind.Classes[i] = &c
	}
	for i, original := range blind.Enums {
		if e := *original; e.Was != "" && spent(string(e.Name), "", e.Was) {
			e.Was, blind.Enums[i] = "", &e
		}
	}
	d.in.New = blind.Model()
}

func withoutHints(properties []*model.Property, spent func(*model.Property) bool) []*model.Property {
	copies := slices.Clone(properties)
	for i, original := range copies {
		p := *original
		if p.Was != "" && spent(&p) {
			p.Was = ""
		}
		p.Members, copies[i] = withoutHints(p.Members, spent), &p
	}
	return copies
}

// hinted reports whether the changed part of a model has that hint on a member
// of that name. Its owner may since have been renamed, so only a hint on the
// owner itself is looked up by the owner's name.
func hinted(s ledger.Snapshot, owner, member, was string) bool {
	for _, c := range s.Classes {
		if f := c.Field(model.PropertyName(member)); f.Exists() && f.Was == was || member == "" && string(c.Name) == owner && c.Was == was {
			return true
		}
	}
	return slices.ContainsFunc(s.Enums, func(e *model.Enum) bool { return string(e.Name) == owner && e.Was == was })
}
