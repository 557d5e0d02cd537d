package project

import (
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/rebase"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// RebaseOptions are the arguments of the rebase command.
type RebaseOptions struct {
	Packages []string
	Onto     string // the revision whose migrations stay; by default it is worked out
	Answering
	Force bool // generate files again even if they were edited by hand
}

// Rebase generates this branch's migrations again on top of another's, and gives
// its hand-written ones later versions. On an error it writes nothing, and on a
// question only the questions.
func (p *Project) Rebase(ctx context.Context, o RebaseOptions) (*Outcome, error) {
	source := p.newSource(o.Packages)
	defer source.close()
	return p.write(ctx, func(a *author) error {
		_, unsound := a.writer.Sound()
		b, err := source.sides(ctx, o.Onto, unsound == nil)
		if err != nil || b.onto == "" {
			return err
		}
		f, err := source.findFork(ctx, a.writer.Folder, b)
		if err != nil {
			return err
		}
		r := &rebasing{author: a, fork: f, options: o, source: source}
		if err := r.run(ctx); err != nil || len(a.outcome.Questions) > 0 {
			return err
		}
		return a.complete()
	})
}

// rebasing is one run of Rebase.
type rebasing struct {
	*author
	*fork
	options RebaseOptions
	source  *source

	replay *rebase.Replay
	// state and tip are the model and the plan that the next one follows.
	state ledger.Snapshot
	tip   ledger.Name
	// unused are answers that no plan has taken yet, and used the others.
	unused, used []statement.Statement
}

func (r *rebasing) run(ctx context.Context) error {
	r.state, r.tip = stateOf(r.ontoLock)
	if r.inOrder() {
		for _, h := range r.moving {
			r.state, r.tip = r.state.Apply(h.Delta), h.Name
		}
		return r.relock()
	}
	var err error
	if r.unused, err = answers(r.writer.Folder, r.options.Do); err != nil {
		return err
	}
	if r.replay, err = r.replayTheirs(); err != nil {
		return err
	}
	if err := r.clear(); err != nil {
		return err
	}
	byHand := r.handWritten
	for i, h := range r.moving {
		for len(byHand) > 0 && byHand[0].Version() < h.Name.Version() {
			if err, byHand = r.restamp(byHand[0]), byHand[1:]; err != nil {
				return err
			}
		}
		if err := r.regenerate(ctx, h, i == len(r.moving)-1); err != nil || len(r.outcome.Questions) > 0 {
			return err
		}
	}
	for _, name := range byHand {
		if err := r.restamp(name); err != nil {
			return err
		}
	}
	if len(r.moving) > 0 {
		r.edit.Remove(ledger.QuestionsFile)
	}
	return r.relock()
}

// relock leaves a lock alone that is right already, so that its bytes do not depend on this release.
func (r *rebasing) relock() error {
	if lock, err := r.writer.Lock(); err == nil && lock != nil && lock.Plan == r.tip && ledger.Between(lock.Snapshot, r.state).Empty() {
		return nil
	}
	return r.lock(r.ontoLock, r.tip, r.state, startNaming(r.state))
}

// clear takes our migrations out of the edit, and puts theirs back where the names were the same.
func (r *rebasing) clear() error {
	var problems model.Problems
	for _, h := range r.moving {
		problems.Include(r.checkRegenerable(h.Record, "keep one branch's migration folder, and generate the other's changes anew"))
		if !r.options.Force {
			problems.Include(checkUnedited(r.home(h.Name.Record()), h.Record))
		}
	}
	for _, h := range r.ours {
		r.remove(h.Record)
	}
	for _, name := range r.handWritten {
		r.edit.Remove(name.SQL())
		r.edit.Remove(name.Down())
	}
	for _, file := range r.onto.Paths() {
		if r.writer.Has(file) && !r.edit.Has(file) {
			data, err := r.onto.ReadFile(file)
			problems.Include(err)
			r.edit.Put(file, data)
		}
	}
	return problems.Err()
}

func (r *rebasing) restamp(old ledger.Name) error {
	version, err := r.nextVersion()
	if err != nil {
		return err
	}
	name, home := ledger.Name(string(version)+string(old[len(old.Version()):])), r.home(old.SQL())
	for from, to := range map[string]string{old.SQL(): name.SQL(), old.Down(): name.Down()} {
		if home.Has(from) {
			data, err := home.ReadFile(from)
			if err != nil {
				return err
			}
			r.edit.Put(to, data)
		}
	}
	r.outcome.Notes = append(r.outcome.Notes, fmt.Sprintf("%s is now %s. It was written by hand: see that it fits the other branch's changes.", old.SQL(), name.SQL()))
	return nil
}

// regenerate adds the migration that replaces one of ours. The last one ends at the model in the source.
func (r *rebasing) regenerate(ctx context.Context, old *heritage, last bool) error {
	step, err := r.replay.Ours(old.Record, old.statements)
	if err != nil {
		return err
	}
	target := step.Merged
	if last {
		target.Packages = slices.Concat(r.state.Packages, old.After.Packages)
		if target, err = r.source.load(ctx, "", target); err != nil {
			return err
		}
	} else if err := ledger.Closed(target.Model()); err != nil {
		return model.Problem{Pos: r.writer.At(old.Name.Plan()), Message: fmt.Sprintf("the model after this migration does not fit the other branch's (%v); "+
			"delete this branch's migrations, run rebase again, and generate one migration for them all", err)}
	}
	d := r.draftFor(old, step, target, last)
	if !d.record.Empty() || len(d.in.Given) > 0 {
		if err := d.settle(ctx); err != nil {
			return err
		}
		if r.used = append(r.used, d.own()...); len(d.result.Questions) > 0 {
			r.postpone(slices.Concat(r.used, r.unused), d.result.Questions)
			return nil
		}
		record, err := r.add(d)
		if err != nil {
			return err
		}
		r.state, r.tip = d.to, record.Name
	} else {
		r.outcome.Notes = append(r.outcome.Notes, fmt.Sprintf("%s is left out: the other branch has made the same change.", old.Name))
	}
	r.replay.Settle(r.state)
	return nil
}

func (r *rebasing) draftFor(old *heritage, step rebase.Step, target ledger.Snapshot, last bool) *draft {
	d := newDraft(r.state, target, r.tip, r.withTemplates(r.options.Answering))
	d.record.Options, d.record.Replaces = old.Options, append(slices.Clone(old.Replaces), old.Name)
	d.spendHints(func(owner, member, was string) bool {
		return !last || slices.ContainsFunc(r.ours, func(h *heritage) bool { return hinted(h.After, owner, member, was) })
	})
	// An answer belongs to the first plan that it fits.
	given := r.unused
	if r.unused = nil; !last {
		inherited := texts(step.Statements)
		given, r.unused = d.fitting(slices.Concat(step.Statements, given), func(s statement.Statement) bool { return !inherited[s.String()] })
		given = slices.DeleteFunc(given, func(s statement.Statement) bool { return inherited[s.String()] })
	}
	d.inherit(old, step.Statements, given, func(s statement.Statement) bool { return old.derived[s.Pos] })
	return d
}
