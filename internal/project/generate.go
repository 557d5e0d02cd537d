package project

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/adopt"
	"github.com/lockstep-go/lockstep/internal/folder"
	"github.com/lockstep-go/lockstep/internal/git"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// GenerateOptions are the arguments of the generate command.
type GenerateOptions struct {
	Packages []string
	From, To string // revisions; by default the lock and the work tree
	Answering
	ledger.Options
	// Amend replaces the newest migration, and Force does so even if it was committed or edited.
	Amend, Force bool
}

// Generate writes the next migration, if the model has changed, or else the
// questions that stand in its way. On an error it writes nothing.
func (p *Project) Generate(ctx context.Context, o GenerateOptions) (*Outcome, error) {
	source := p.newSource(o.Packages)
	defer source.close()
	return p.write(ctx, func(a *author) error {
		lock, err := a.writer.Sound()
		if err != nil {
			return err
		}
		to, err := source.resolve(ctx, o.To)
		if err != nil {
			return err
		}
		d, err := a.draftFromLock(ctx, source, lock, to, o)
		if err != nil {
			return err
		}
		if o.Amend {
			d, err = a.amend(ctx, source, lock, d, o.Force)
		} else if a.upToDate(d) {
			d = nil
		}
		if err != nil {
			return err
		}
		if d != nil {
			if lock != nil {
				d.in.History = source.history(ctx, source.find(ctx, o.From), to, d.packages())
			}
			if err := a.migrate(ctx, lock, d); err != nil || len(a.outcome.Questions) > 0 {
				return err
			}
		}
		a.edit.Remove(ledger.QuestionsFile)
		return a.complete()
	})
}

// draftFromLock returns the change from the lock to the source at a commit, with the answers given so far.
func (a *author) draftFromLock(ctx context.Context, source *source, lock *ledger.Lock, to git.Commit, o GenerateOptions) (*draft, error) {
	from, previous := stateOf(lock)
	target, err := source.load(ctx, to, from)
	if err != nil {
		return nil, err
	}
	if lock == nil {
		if len(target.Classes) == 0 {
			return nil, source.noEntities()
		}
		if err := cmp.Or(a.checkNoOtherFolder(), a.checkFirst(target)); err != nil {
			return nil, err
		}
	}
	if o.From != "" {
		if err := source.checkFrom(ctx, o.From, from); err != nil {
			return nil, err
		}
	}
	d := newDraft(from, target, previous, a.withTemplates(o.Answering))
	d.record.Options = o.Options
	d.in.Given, err = answers(a.writer.Folder, o.Do)
	return d, err
}

func stateOf(lock *ledger.Lock) (ledger.Snapshot, ledger.Name) {
	if lock == nil {
		return ledger.Snapshot{}, ""
	}
	return lock.Snapshot, lock.Plan
}

// answers returns those in the questions file, overlaid with those on the command line.
func answers(f *folder.Folder, do []statement.Statement) ([]statement.Statement, error) {
	saved, err := f.Statements(ledger.QuestionsFile)
	return overlay(saved, do), err
}

func (s *source) checkFrom(ctx context.Context, revision string, locked ledger.Snapshot) error {
	commit, err := s.resolve(ctx, revision)
	if err != nil {
		return err
	}
	from, err := s.load(ctx, commit, locked)
	if err != nil {
		return err
	}
	if delta := ledger.Between(adopt.Declared(locked), from); !delta.Empty() {
		return fmt.Errorf("the model at %s is not the one in %s: they differ in %s; a migration must start where the last one ended, so leave out --from",
			revision, s.Show(s.inFolder(ledger.LockFile)), changed(delta))
	}
	return nil
}

// upToDate reports whether there is nothing to write. Statements can change data
// under an unchanged model, as a swap does; but those that the newest plan was
// given already mean that the same command is being run again.
func (a *author) upToDate(d *draft) bool {
	if !d.record.Empty() || len(d.in.Given) == 0 {
		return d.record.Empty()
	}
	newest, err := a.writer.Record(d.record.Previous)
	if err != nil {
		return false
	}
	done := texts(slices.Concat(newest.Answers, newest.Statements()))
	if slices.ContainsFunc(d.in.Given, func(s statement.Statement) bool { return !done[s.String()] }) {
		return false
	}
	a.outcome.Notes = append(a.outcome.Notes, fmt.Sprintf("%s has these statements already.", newest.Name))
	return true
}

// migrate settles a draft, and adds its migration and the lock, or else its questions.
func (a *author) migrate(ctx context.Context, lock *ledger.Lock, d *draft) error {
	if d.record.Empty() && len(d.in.Given) == 0 {
		return a.lock(lock, d.record.Previous, d.from, startNaming(d.from))
	}
	d.newNames = startNaming(d.to)
	if lock != nil && lock.Plan == d.record.Previous {
		d.oldNames = lock.Names
	}
	d.in.Online = d.record.Options.Online
	if err := d.settle(ctx); err != nil {
		return err
	}
	if questions := d.result.Questions; len(questions) > 0 {
		a.postpone(d.own(), questions)
		return nil
	}
	record, err := a.add(d)
	if err != nil {
		return err
	}
	return a.lock(lock, record.Name, d.to, d.newNames)
}
