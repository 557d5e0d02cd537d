package project

import (
	"context"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/lockstep-go/lockstep/diff"
	"github.com/lockstep-go/lockstep/gen"
	"github.com/lockstep-go/lockstep/internal/adopt"
	"github.com/lockstep-go/lockstep/internal/folder"
	"github.com/lockstep-go/lockstep/internal/inspect"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/report"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// Outcome is what a command that writes has done.
type Outcome struct {
	Records []*ledger.Record // of the plans that it wrote
	folder.Written
	// Questions are open. If there are any, only QuestionsFile was written.
	Questions     []diff.Question
	QuestionsFile string
	Notes         []string // sentences for the user
	// Differences are those of a database that was adopted.
	Differences []inspect.Difference
	Baseline    bool // existing databases have to be marked
}

// author is a command that has the migration folder to itself. It collects
// changes in edit, and writes them at the end or not at all.
type author struct {
	*Project
	writer  *folder.Writer
	edit    *folder.Edit
	outcome Outcome
	// taken are names that a new version must come after, besides those in the edit.
	taken []ledger.Name
}

// write runs work with the folder to itself, and commits its edit if it succeeds.
func (p *Project) write(ctx context.Context, work func(*author) error) (*Outcome, error) {
	w, err := folder.Acquire(ctx, p.Root, p.Migrations, p.Show(p.Migrations), p.Waiting)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	a := &author{Project: p, writer: w, edit: w.Edit(), taken: slices.Concat(w.SQL, w.Plans)}
	if err := work(a); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if a.outcome.Written, err = w.Commit(a.edit); err != nil {
		return nil, err
	}
	return &a.outcome, nil
}

func (a *author) nextVersion() (ledger.Version, error) {
	return folder.NextVersion(time.Now(), a.taken, a.edit.SQL())
}

// draft is a change on its way to being a migration.
type draft struct {
	from, to ledger.Snapshot
	// record has the Previous, Replaces and Options of the migration, and its Delta.
	record ledger.Record
	*inquiry
	// inherited are the places of the statements that come from the plan that it replaces.
	inherited map[model.Position]bool
	// aside are answers that have shaped those, and that inference does not see.
	aside []statement.Statement
	// With the physical names of both sides, it may be planned on an excerpt.
	oldNames []ledger.PhysicalNames
	newNames laterNames
}

func newDraft(from, to ledger.Snapshot, previous ledger.Name, answering Answering) *draft {
	to = adopt.Keep(from, to)
	return &draft{
		from: from, to: to,
		record: ledger.Record{Previous: previous, Delta: ledger.Between(from, to)},
		inquiry: &inquiry{
			Answering: answering, evidence: map[string][]string{},
			in: diff.Input{Old: from.Model(), New: to.Model(), First: previous == ""},
		},
	}
}

// packages returns those that hold the model on either side.
func (d *draft) packages() []string { return slices.Concat(d.from.Packages, d.to.Packages) }

// generate returns the migration of a draft that has no open question.
func (d *draft) generate(version ledger.Version, goPackage string, sources func() []gen.Source) (*gen.Migration, error) {
	if err := d.carryAdopted(); err != nil {
		return nil, err
	}
	old, new := d.models()
	change, err := templates.Build(old, new, d.result.Statements())
	if err != nil {
		return nil, err
	}
	record := d.record
	record.Answers, record.Refactorings = slices.Concat(d.in.Given, d.expansions), d.refactorings()
	record.Name = ledger.NameOf(version, title(&record))
	return gen.Generate(gen.Input{Change: change, Record: record, Package: goPackage, Sources: sources})
}

// add puts the migration of a settled draft in the edit.
func (a *author) add(d *draft) (*ledger.Record, error) {
	version, err := a.nextVersion()
	if err != nil {
		return nil, err
	}
	m, err := d.generate(version, a.goPackage(a.edit), a.goSources)
	if err != nil {
		return nil, err
	}
	for _, f := range m.Files {
		if f.Scaffold {
			a.edit.PutOnce(f.Path, f.Data)
		} else {
			a.edit.Put(f.Path, f.Data)
		}
	}
	a.taken, a.outcome.Records = append(a.taken, m.Record.Name), append(a.outcome.Records, m.Record)
	return m.Record, nil
}

// goSources returns the files of the folder's Go package that Lockstep does not generate.
func (a *author) goSources() []gen.Source {
	var sources []gen.Source
	for _, file := range a.edit.GoFiles() {
		if data, err := a.edit.ReadFile(file); err == nil && !strings.HasSuffix(file, "_gen.go") {
			sources = append(sources, gen.Source{Path: file, Shown: a.writer.At(file).File, Data: data})
		}
	}
	return sources
}

// remove takes a migration out of the edit. Its scaffolds are the user's, and stay.
func (a *author) remove(record *ledger.Record) {
	for _, f := range record.Files {
		if f.Digest != "" {
			a.edit.Remove(f.Path)
		}
	}
	a.edit.Remove(record.Name.Plan())
	a.edit.Remove(record.Name.Record())
}

// postpone drops all other changes, and writes the questions with the answers so far.
func (a *author) postpone(answers []statement.Statement, questions []diff.Question) {
	a.edit = a.writer.Edit()
	a.edit.Put(ledger.QuestionsFile, report.QuestionsFile(answers, questions))
	a.outcome = Outcome{Questions: questions, QuestionsFile: a.writer.At(ledger.QuestionsFile).File}
}

// lock records the state after a plan, keeping what else the lock, which may be nil, holds.
func (a *author) lock(old *ledger.Lock, plan ledger.Name, state ledger.Snapshot, naming laterNames) error {
	if plan == "" {
		a.edit.Remove(ledger.LockFile)
		return nil
	}
	names, err := naming()
	if err != nil {
		return err
	}
	var lock ledger.Lock
	if old != nil {
		lock = *old
	}
	lock.Plan, lock.Snapshot, lock.Names = plan, state, names
	a.edit.Put(ledger.LockFile, lock.Encode())
	return nil
}

// complete brings the files that describe the whole folder up to date with the edit.
func (a *author) complete() error {
	if !a.writer.Has(ledger.PackageFile) {
		a.outcome.Notes = append(a.outcome.Notes, a.missingRequirement()...)
	}
	present, _ := a.writer.ReadFile(ledger.PackageFile)
	if pkg := a.packageOf(a.edit); !pkg.ServedBy(present) {
		source, err := pkg.File()
		if err != nil {
			return err
		}
		a.edit.Put(ledger.PackageFile, source)
	}
	a.edit.PutOnce(ledger.AttributesFile, []byte(gen.Attributes))
	return a.edit.Rehash()
}

func (p *Project) packageOf(e *folder.Edit) gen.Package {
	return gen.Package{Name: p.goPackage(e), SQL: len(e.SQL()) > 0, Down: e.HasDown()}
}

func (p *Project) goPackage(e *folder.Edit) string {
	if name := e.GoPackage(); name != "" {
		return name
	}
	return gen.PackageName(filepath.Base(p.Migrations))
}
