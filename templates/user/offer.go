package user

import (
	"cmp"
	"errors"
	"slices"

	"github.com/lockstep-go/lockstep/internal/likeness"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// These bound the search for offers. Contracts rule most applications out, but
// one that passes them is explained, which costs the size of the whole model.
const (
	maxOffers      = 4       // of one template for one subject
	maxTrials      = 16      // explanations for one template and one subject
	maxExplained   = 30_000  // structs, over all the explanations for one change
	maxSearchSteps = 500_000 // of all the expansions for one change
)

// Offer is an application that fits the models and settles the subject of a question.
type Offer struct {
	Apply    statement.Statement
	Template *Template
	Carries  []templates.Carry
}

// Offers returns, for each subject, applications that settle it on top of the
// known statements. A template's first parameter takes the subject; the others
// take their defaults, or what has changed near it.
func (x *Expander) Offers(known []statement.Statement, subjects []statement.Name) [][]Offer {
	s := &search{Expander: x, known: known, verdicts: map[string]*Offer{}}
	all, library := make([][]Offer, len(subjects)), x.library.Templates()
	for i, subject := range subjects {
		for _, t := range library {
			if len(t.parameters) == 0 || !t.parameters[0].kind.modelled() {
				continue
			}
			first := t.parameters[0].typ
			s.subject, s.found, s.trials = x.resolve(first.side, subject), nil, 0
			if v, err := x.convert(s.subject, first); err == nil && (first.list || s.promising(t, []value{v})) {
				s.begin(t, v)
			}
			all[i] = append(all[i], s.found...)
		}
	}
	return all
}

type search struct {
	*Expander
	known            []statement.Statement
	account          *templates.Account // of known; made on demand
	rest             open
	verdicts         map[string]*Offer // by statement; nil if it does not fit
	steps, explained int

	subject value
	found   []Offer
	trials  int
}

func (s *search) exhausted() bool {
	return len(s.found) >= maxOffers || s.trials >= maxTrials || s.explained > maxExplained || s.steps > maxSearchSteps
}

// promising reports whether the template gets as far as it can with its first arguments.
func (s *search) promising(t *Template, arguments []value) bool {
	if s.exhausted() {
		return false
	}
	e := &expansion{Expander: s.Expander, Application: Application{Apply: application(t, arguments)}}
	e.enter(t, arguments)
	s.steps += 10 + e.steps
	return e.err == nil || errors.Is(e.err, errUnbound)
}

func application(t *Template, arguments []value) statement.Statement {
	return statement.Statement{Verb: statement.Apply, Left: []statement.Name{statement.Name(t.Name)}, Arguments: argument(list(arguments)).List}
}

// begin starts from the subject, or for a list from all that went with it and is like it.
func (s *search) begin(t *Template, first value) {
	if s.account == nil {
		s.account, _ = templates.Explain(s.models[oldSide], s.models[newSide], s.known)
		s.rest = openIn(s.account)
	}
	if f, ok := s.subject.(field); ok && first.kind() == listKind {
		first = slices.DeleteFunc(s.changedFields(f.of), func(v value) bool { return v.(field).Type != f.Type || v.(field).Many != f.Many })
	}
	s.extend(t, []value{first})
}

func (s *search) extend(t *Template, arguments []value) {
	switch {
	case !s.promising(t, arguments):
	case len(arguments) >= t.needed():
		if offer := s.judge(t, application(t, arguments)); offer != nil {
			s.found = append(s.found, *offer)
		}
	default:
		p := t.parameters[len(arguments)]
		candidates := s.candidates(p.typ, modelled(arguments))
		s.rank(candidates, t.parameters[len(arguments):])
		for _, candidate := range candidates {
			if v, err := s.convert(candidate, p.typ); err == nil {
				s.extend(t, append(slices.Clip(arguments), v))
			}
		}
	}
}

func (s *search) judge(t *Template, apply statement.Statement) *Offer {
	if offer, judged := s.verdicts[apply.String()]; judged {
		return offer
	}
	s.trials, s.explained = s.trials+1, s.explained+len(s.models[newSide].Classes)
	s.verdicts[apply.String()] = nil
	a, err := s.Expand(apply)
	if err != nil {
		return nil
	}
	account, err := templates.Explain(s.models[oldSide], s.models[newSide], slices.Concat(s.known, a.Statements))
	if err != nil {
		return nil
	}
	rest, n := openIn(account), declaredName(s.subject)
	if !s.rest.gone[n] && !s.rest.unfilled[n] || rest.gone[n] || rest.unfilled[n] || len(s.differences(a, rest)) > 0 {
		return nil
	}
	offer := &Offer{Apply: apply, Template: t, Carries: []templates.Carry{}}
	for _, st := range a.Statements {
		offer.Carries = append(offer.Carries, account.Carries(st)...)
	}
	s.verdicts[apply.String()] = offer
	return offer
}

// candidates returns what a parameter could be given beside the earlier arguments.
func (s *search) candidates(t typ, earlier []value) []value {
	var groups []list
	switch t.kind {
	case constantKind:
		for _, v := range earlier {
			if f, ok := v.(field); ok && f.of.side == t.side {
				groups = append(groups, s.constants(f))
			}
		}
	case structKind:
		groups = []list{listOf(s.near(t.side), func(c structure) value { return c })}
	case fieldKind, associationKind:
		for _, c := range s.near(t.side) {
			groups = append(groups, s.changedFields(c))
		}
	}
	var all []value
	for _, group := range groups {
		if group = slices.DeleteFunc(group, func(v value) bool { return slices.Contains(earlier, v) }); !t.list {
			all = append(all, group...)
		} else if len(group) > 0 {
			all = append(all, group)
		}
	}
	s.steps += len(all)
	return all
}

// rank puts first the candidates that are named like the subject or like the
// first of the parameters, and last those that are named like a later one.
func (s *search) rank(candidates []value, parameters []parameter) {
	scores := map[string]float64{}
	for _, v := range candidates {
		n := nameOf(reading{}, v)
		if n == nil {
			return
		}
		like := func(other string) float64 { return likeness.Share(likeness.Split(other), likeness.Split(n.String())) }
		scores[v.String()] = like(nameOf(reading{}, s.subject).String()) + like(parameters[0].name)
		for _, later := range parameters[1:] {
			scores[v.String()] -= like(later.name)
		}
	}
	slices.SortStableFunc(candidates, func(a, b value) int { return cmp.Compare(scores[b.String()], scores[a.String()]) })
}

// changedFields returns the fields of a struct that are gone, or that are new and no generated key.
func (s *search) changedFields(c structure) list {
	changed := [2]map[string]bool{s.rest.gone, s.rest.fresh}[c.side]
	return c.fieldList(s.models[c.side].Visible(c.Class), func(f model.Field) bool { return changed[f.String()] && f.Generation == "" })
}

// near returns, in one model, the subject's struct and the gone or new ones that an association joins to it.
func (s *search) near(side side) []structure {
	home, ok := s.subject.(structure)
	if f, isField := s.subject.(field); isField {
		home, ok = f.of, true
	}
	if !ok {
		return nil
	}
	own := []*model.Class{home.Class}
	if home.side != side && side == newSide {
		own = s.account.Successors(home.Class)
	} else if home.side != side {
		own = s.account.Predecessors(home.Class)
	}
	m, changed := s.models[side], [2]map[string]bool{s.rest.gone, s.rest.fresh}[side]
	var near []structure
	add := func(c *model.Class) {
		if c != nil && (changed[string(c.Name)] || slices.Contains(own, c)) && !slices.Contains(near, structure{c, side}) {
			near = append(near, structure{c, side})
		}
	}
	for _, c := range own {
		add(c)
		for _, f := range m.Visible(c) {
			add(m.Target(f))
		}
		for _, f := range m.Referrers(c) {
			add(f.Class)
		}
	}
	return near
}
