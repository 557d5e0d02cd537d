package project

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/adopt"
	"github.com/lockstep-go/lockstep/internal/folder"
	"github.com/lockstep-go/lockstep/internal/git"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// CheckOptions are the arguments of the check command.
type CheckOptions struct {
	Packages []string
	Base     string // a revision whose migrations count as released
}

// Checked is what a check has looked at, and what it has found.
type Checked struct {
	Structs, Files int
	Problems       model.Problems // in source order
}

// Check finds every way in which the model, the lock, the plans, the files and
// the sum disagree. It needs no database and writes nothing. The error is for a
// check that could not be made.
func (p *Project) Check(ctx context.Context, o CheckOptions) (*Checked, error) {
	s := p.newSource(o.Packages)
	defer s.close()
	base, err := s.resolve(ctx, o.Base)
	if err != nil {
		return nil, err
	}
	f, err := p.Folder()
	if err != nil {
		return nil, err
	}
	var problems model.Problems
	lock, err := f.Sound()
	problems.Include(err, f.CheckFiles(), p.checkPackage(f))
	checked := &Checked{Files: len(f.SQL)}
	// With no lock to trust, every struct would seem to be ahead of it.
	if (lock != nil || !f.Has(ledger.LockFile)) && f.CheckChain(lock) == nil {
		problems.Include(f.CheckPlans(lock), checkNames(f, lock), s.checkModel(ctx, lock, checked))
	}
	if base != "" {
		problems.Include(s.checkBase(ctx, f, o.Base, base))
	}
	checked.Problems, _ = problems.Err().(model.Problems)
	return checked, ctx.Err()
}

func (p *Project) checkPackage(f *folder.Folder) error {
	if len(f.Plans) == 0 && !f.Has(ledger.PackageFile) {
		return nil
	}
	if present, _ := f.ReadFile(ledger.PackageFile); !p.packageOf(f.Edit()).ServedBy(present) {
		return model.Problem{Pos: f.At(ledger.PackageFile), Message: `the file is missing or out of date; run "lockstep generate"`}
	}
	return nil
}

// checkNames notices a lock whose database has other names than this release would assume.
func checkNames(f *folder.Folder, lock *ledger.Lock) error {
	if lock == nil {
		return nil
	}
	names, err := physicalNames(lock.Model())
	if err != nil {
		return err
	}
	if !reflect.DeepEqual(names, lock.Names) {
		return model.Problem{Pos: f.At(ledger.LockFile), Message: "its physical names are not those of its model; restore the file from version control, " +
			"or use the release of Lockstep that wrote it"}
	}
	return nil
}

// maxAhead is how many changes without a migration are named.
const maxAhead = 20

func (s *source) checkModel(ctx context.Context, lock *ledger.Lock, checked *Checked) error {
	known, previous := stateOf(lock)
	if err := s.discover(""); err != nil {
		return err
	}
	target, err := s.load(ctx, "", known)
	if checked.Structs = len(target.Classes); err != nil {
		return err
	}
	if lock == nil && len(target.Classes) == 0 {
		return s.noEntities()
	}
	d := newDraft(known, target, previous, Answering{})
	if d.record.Empty() {
		return nil
	}
	if err := d.settle(ctx); err != nil {
		return err
	}
	var problems model.Problems
	ahead := func(name statement.Name, what string) {
		problems.Add(d.position(name, s.Show(s.inFolder(ledger.LockFile))), `the model is ahead of its migrations (%s); run "go generate" or "lockstep generate"`, what)
	}
	for _, q := range d.result.Questions {
		ahead(statement.Name(q.Subject), strings.TrimRight(q.Text, "."))
	}
	for _, r := range d.result.Refactorings {
		names := slices.Concat(r.Statement.Left, r.Statement.Right)
		ahead(names[len(names)-1], r.Statement.String())
	}
	if more := len(problems) - maxAhead; more > 0 {
		problems = problems[:maxAhead]
		ahead("", fmt.Sprintf("%d more changes", more))
	}
	if len(problems) == 0 && ledger.Between(adopt.Declared(known), target).Empty() {
		ahead("", "the adopted tables of "+changed(d.record.Delta)+" lack a constraint or an index")
	} else if len(problems) == 0 {
		ahead("", changed(d.record.Delta)+" changed, though the database need not")
	}
	return problems.Err()
}

// position returns where the source declares a name, or the struct that it was
// a field of, or else the file fallback.
func (d *draft) position(name statement.Name, fallback string) model.Position {
	parts := strings.Split(string(name), ".")
	for i := range parts {
		owner, member := strings.Join(parts[:i+1], "."), strings.Join(parts[i+1:], ".")
		if c := d.in.New.Class(model.ClassName(owner)); c != nil {
			if f := c.Field(model.PropertyName(member)); f.Exists() && f.Pos.File != "" {
				return f.Pos
			}
			return c.Pos
		}
		if e := d.in.New.Enum(model.EnumName(owner)); e != nil {
			return e.Pos
		}
	}
	return model.Position{File: fallback}
}

// checkBase compares the folder with that of a branch whose migrations are released.
func (s *source) checkBase(ctx context.Context, f *folder.Folder, revision string, tip git.Commit) error {
	released, err := s.folderAt(tip)
	if err != nil {
		return err
	}
	// What the base has gained since this branch left it is not missing here.
	shared := released
	if parted := s.ask(ctx, "merge-base", string(tip), "HEAD"); len(parted) == 1 && parted[0] != string(tip) {
		if shared, err = s.folderAt(git.Commit(parted[0])); err != nil {
			return err
		}
	}
	return f.CheckReleased(revision, released, shared)
}
