package rebase

import (
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// Replay follows two lines of plans from the model at which they parted:
// theirs, then ours one by one.
type Replay struct {
	ours    ledger.Snapshot // the model before our next plan, as it was written
	names   elements        // of ours
	current ledger.Snapshot // the model that it will now follow

	// trails say what has become of the elements of ours in current. One that has none is as it was.
	trails map[element]trail
	// defined are the elements of current whose values a statement of theirs gave.
	defined map[element]cause
	// done are their statements.
	done map[string]bool
}

type trail struct {
	to element // nothing if it is gone
	cause
}

// cause is a statement of theirs.
type cause struct {
	statement statement.Statement
	plan      ledger.Name
}

// Start begins at the whole model that both lines have in common.
func Start(base ledger.Snapshot) *Replay {
	return &Replay{ours: base, names: elementsOf(base), current: base, trails: map[element]trail{}, defined: map[element]cause{}, done: map[string]bool{}}
}

func (r *Replay) trail(e element) trail {
	if t, ok := r.trails[e]; ok {
		return t
	}
	return trail{to: e}
}

// Theirs follows a plan that stays.
func (r *Replay) Theirs(record *ledger.Record) {
	before := elementsOf(r.current)
	r.current = r.current.Apply(record.Delta)
	after := elementsOf(r.current)
	changes := fates(record, before, after)
	for name, e := range r.names {
		t := r.trail(e)
		if f, ok := changes[t.to]; ok && f.to != t.to && name == e.name() {
			if f.to == (element{}) || f.to.member != t.to.member || e.member == "" {
				t.cause = cause{f.by, record.Name}
			}
			t.to = f.to
			r.trails[e] = t
		}
	}
	defined := map[element]cause{}
	for e, c := range r.defined {
		if f, ok := changes[e]; ok {
			e = f.to
		}
		defined[e] = c
	}
	for _, s := range record.Statements() {
		r.done[s.String()] = true
		for _, name := range outputs(s) {
			defined[after[name]] = cause{s, record.Name}
		}
	}
	delete(defined, element{})
	r.defined = defined
}

// outputs are the names of the new model whose values a statement decides.
func outputs(s statement.Statement) []statement.Name {
	switch s.Verb {
	case statement.Fill, statement.Link:
		return s.Left
	case statement.Convert, statement.Copy, statement.Move:
		return s.Right
	}
	return nil
}

// Step is one of our plans, as it has to be generated now.
type Step struct {
	// Statements keep their positions. Those that the other line has made too are left out.
	Statements []statement.Statement
	// Merged is the model after it: ours and theirs put together by a three-way
	// merge, which may not be ledger.Closed. After the last plan, the source knows better.
	Merged ledger.Snapshot
}

// Ours translates statements of our next plan. Conflicts are model.Problems.
// Settle must be called before the plan after it.
func (r *Replay) Ours(record *ledger.Record, statements []statement.Statement) (Step, error) {
	j := r.join(record)
	var step Step
	var problems model.Problems
	for _, s := range statements {
		translated, err := j.translate(s)
		problems.Include(err)
		if err == nil && translated.Verb != "" {
			step.Statements = append(step.Statements, translated)
		}
	}
	step.Merged = j.merged
	r.advance(j)
	return step, problems.Err()
}

// Settle says which whole model the step ended at.
func (r *Replay) Settle(s ledger.Snapshot) { r.current = s }

// advance restates the trails for the model after our plan.
func (r *Replay) advance(j *junction) {
	trails := map[element]trail{}
	for _, e := range j.after {
		if t := (trail{j.fromOurs.of(e), r.trail(j.origins[e]).cause}); t.to != e {
			trails[e] = t
		}
	}
	defined := map[element]cause{}
	for e, c := range r.defined {
		defined[j.fromTheirs.of(e)] = c
	}
	r.ours, r.names, r.trails, r.defined = j.next, j.after, trails, defined
}

// junction is one of our plans meeting theirs. Each of three models is mapped
// to the merged names: the base, which is ours before the plan, ours after it,
// and the current one.
type junction struct {
	*Replay
	next                           ledger.Snapshot
	before, after                  elements
	origins                        map[element]element // ours after, to ours before
	fromBase, fromOurs, fromTheirs naming
	merged                         ledger.Snapshot
}

// naming maps elements to others, or to nothing if they go.
type naming map[statement.Name]element

// of maps an element that has no entry as it does the thing that it is a part of.
func (n naming) of(e element) element {
	to, rest, ok := within(n, e.name())
	switch {
	case !ok:
		return e
	case to == element{} && e.member != "" && rest != "":
		// A value object of that name may have gone, while the class is still there.
		if owner := n.of(element{owner: e.owner}); owner != (element{}) {
			return element{owner.owner, e.member}
		}
	case to.member == "" && rest != "":
		to.member = string(rest[1:])
	default:
		to.member += string(rest)
	}
	return to
}

func (r *Replay) join(record *ledger.Record) *junction {
	j := &junction{Replay: r, next: r.ours.Apply(record.Delta), origins: map[element]element{}, fromBase: naming{}, fromOurs: naming{}, fromTheirs: naming{}}
	j.before, j.after = r.names, elementsOf(j.next)
	changes := fates(record, j.before, j.after)
	for _, e := range j.before {
		inOurs, inTheirs := changes[e].to, r.trail(e).to
		var to element
		if inOurs != (element{}) && inTheirs != (element{}) {
			to = element{pick(e.owner, inOurs.owner, inTheirs.owner), pick(e.member, inOurs.member, inTheirs.member)}
		}
		j.fromBase[e.name()], j.fromOurs[inOurs.name()], j.fromTheirs[inTheirs.name()], j.origins[inOurs] = to, to, to, e
	}
	delete(j.origins, element{})
	j.merged = merge(j.fromBase.apply(r.ours), j.fromOurs.apply(j.next), j.fromTheirs.apply(r.current))
	return j
}

// pick is the three-way merge of one value. Where both changed it, ours wins.
func pick[T comparable](base, ours, theirs T) T {
	if ours != base {
		return ours
	}
	return theirs
}
