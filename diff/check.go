package diff

import (
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// check has every choice explained, takes out those that do not fit, and notes what the others carry.
func (q *inquiry) check(questions []question) {
	q.omitStated(questions)
	options := byPlace(questions)
	var statements []statement.Statement
	for _, o := range options {
		statements = append(statements, o.Statements()...)
	}
	m := q.focus(statements)
	all := batches(options)
	for _, batch := range all[:min(len(all), maxBatches)] {
		q.checkBatch(m, batch)
	}
	// Choices can also clash through names that they do not mention.
	if doubtful := filter(options, func(o *option) bool { return !o.fits }); len(options) > len(doubtful) {
		for _, o := range doubtful[:min(len(doubtful), maxRetrials)] {
			q.checkBatch(m, []*option{o})
		}
	}
	for i, asked := range questions {
		if asked.final && len(asked.options) > 0 && !slices.ContainsFunc(asked.options, func(o *option) bool { return o.fits }) {
			asked.options[0].intent = []templates.Carry{}
		}
		questions[i].options = filter(asked.options, q.stays)
	}
}

// omitStated takes out an answer that was given and left its question open, as it would do so again.
func (q *inquiry) omitStated(questions []question) {
	stated := map[string]bool{}
	for _, s := range q.statements {
		stated[s.String()] = true
	}
	for i, asked := range questions {
		questions[i].options = filter(asked.options, func(o *option) bool { return !stated[o.Statement.String()] })
	}
}

// byPlace returns every first choice, then every second one, and so on.
func byPlace(questions []question) []*option {
	var options []*option
	for place, more := 0, true; more; place++ {
		more = false
		for _, asked := range questions {
			if place < len(asked.options) {
				options, more = append(options, asked.options[place]), true
			}
		}
	}
	return options
}

// These bound the work where very many questions offer one name. It is then left out of the later ones.
const (
	maxBatches  = 32
	maxRetrials = 8
)

func (q *inquiry) checkBatch(m models, batch []*option) {
	groups := make([][]statement.Statement, len(batch))
	for i, o := range batch {
		groups[i] = o.Statements()
	}
	t := m.try(q.statements, groups)
	for i, o := range batch {
		reason, refused := t.refused[i]
		if o.fits, o.Carries = !refused, []templates.Carry{}; refused {
			q.refusals[o.Statement.String()] = reason
			continue
		}
		for _, s := range groups[i] {
			o.Carries = append(o.Carries, q.carries(t.account, s)...)
		}
	}
}

func (q *inquiry) stays(o *option) bool {
	if !o.fits && o.intent != nil {
		o.Incomplete, o.Safe, o.Carries = true, false, o.intent
		o.Evidence = append(slices.Clip(o.Evidence), "but not as the structs stand: "+q.refusal(o.Statement))
	}
	return o.fits || o.intent != nil
}

// refusal returns why a statement did not fit, without the statement itself.
func (q *inquiry) refusal(s statement.Statement) string {
	return strings.TrimPrefix(q.refusals[s.String()], s.String()+": ")
}

// batches packs choices into few sets, in each of which no two mention one name.
func batches(options []*option) [][]*option {
	type use struct {
		name  statement.Name
		batch int
	}
	var all [][]*option
	used := map[use]bool{}
	for _, o := range options {
		var names []statement.Name
		for _, s := range o.Statements() {
			names = slices.Concat(names, s.Left, s.Right)
		}
		batch := 0
		for slices.ContainsFunc(names, func(name statement.Name) bool { return used[use{name, batch}] }) {
			batch++
		}
		if batch == len(all) {
			all = append(all, nil)
		}
		all[batch] = append(all[batch], o)
		for _, name := range names {
			used[use{name, batch}] = true
		}
	}
	return all
}
