package project

import (
	"context"
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/gen"
	"github.com/lockstep-go/lockstep/internal/adopt"
	"github.com/lockstep-go/lockstep/internal/folder"
	"github.com/lockstep-go/lockstep/internal/git"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/report"
)

// DiffOptions are the arguments of the diff command.
type DiffOptions struct {
	Packages []string
	From, To string // revisions; by default the lock and the work tree
	Tags     string // overrides the setting
	Answering
	// Effects asks for what a change that has no migration yet would do to the database.
	Effects bool
}

// Diff describes how the model has changed, and writes nothing. Plans that were
// added between From and To are reported as they were decided. Types that cannot
// be resolved are compared by their spelling.
func (p *Project) Diff(ctx context.Context, o DiffOptions) (report.Report, error) {
	s := p.newSource(o.Packages)
	defer s.close()
	if s.tolerant = true; o.Tags != "" {
		s.tags = o.Tags
	}
	from, err := s.resolve(ctx, o.From)
	if err != nil {
		return nil, err
	}
	to, err := s.resolve(ctx, o.To)
	if err != nil {
		return nil, err
	}
	planned, d, err := s.compare(ctx, from, to, p.withTemplates(o.Answering))
	if err != nil || d.record.Empty() && len(d.in.Given) == 0 {
		return planned, err
	}
	if len(planned) > 0 {
		from = ""
	}
	d.in.History = s.history(ctx, from, to, d.packages())
	if err := d.settle(ctx); err != nil {
		return nil, err
	}
	return append(planned, d.section(o.Effects)), nil
}

// compare returns the plans that lie between two commits, and the change that no plan covers.
func (s *source) compare(ctx context.Context, from, to git.Commit, answering Answering) (report.Report, *draft, error) {
	home := to // whose folder counts
	if from == "" {
		home = ""
	}
	f, err := s.folderAt(home)
	if err != nil {
		return nil, nil, err
	}
	lock, err := f.Lock()
	if err != nil {
		return nil, nil, err
	}
	old, previous := stateOf(lock)
	target, err := s.load(ctx, to, old)
	if err != nil {
		return nil, nil, err
	}
	var planned report.Report
	if from != "" {
		if planned, err = s.plansSince(from, f); err == nil && len(planned) == 0 {
			old, err = s.read(ctx, from, slices.Concat(old.Packages, target.Packages))
		}
		if err != nil {
			return nil, nil, err
		}
	}
	d := newDraft(old, target, previous, answering)
	d.in.First, d.in.Given = len(old.Classes) == 0 && lock == nil, answering.Do
	if from == "" && to == "" {
		d.in.Given, err = answers(f, answering.Do)
	}
	return planned, d, err
}

func (s *source) plansSince(commit git.Commit, f *folder.Folder) (report.Report, error) {
	if len(f.Plans) == 0 {
		return nil, nil
	}
	earlier, err := s.folderAt(commit)
	if err != nil {
		return nil, err
	}
	records, err := f.Records(slices.DeleteFunc(slices.Clone(f.Plans), func(name ledger.Name) bool { return earlier.Has(name.Record()) }))
	var planned report.Report
	for _, record := range records {
		planned = append(planned, report.Section{Record: record})
	}
	return planned, err
}

// section describes a draft, and plans it only if its effects are wanted.
func (d *draft) section(effects bool) report.Section {
	s := report.Section{Record: &d.record, Questions: d.result.Questions, Unplanned: "it has not been planned."}
	s.Refactorings = d.refactorings()
	if len(s.Questions) > 0 {
		s.Unplanned = "the questions below have to be answered first."
	} else if effects {
		if m, err := d.generate("00000000000000", "migrations", nil); err != nil {
			s.Unplanned = err.Error()
		} else {
			s.Record, s.Unplanned = m.Record, ""
			s.Name = ""
		}
	}
	return s
}

// Schema returns the DDL of the model in the work tree.
func (p *Project) Schema(ctx context.Context, packages []string) ([]byte, error) {
	s := p.newSource(packages)
	defer s.close()
	f, err := p.Folder()
	if err != nil {
		return nil, err
	}
	lock, err := f.Lock()
	if err != nil {
		return nil, err
	}
	known, _ := stateOf(lock)
	target, err := s.load(ctx, "", known)
	if err != nil {
		return nil, err
	}
	if lock == nil && len(target.Classes) == 0 {
		return nil, s.noEntities()
	}
	return gen.Schema(adopt.Keep(known, target).Model())
}

// changed names the structs and enums in a delta.
func changed(d ledger.Delta) string {
	var names []string
	for _, side := range []ledger.Snapshot{d.Before, d.After} {
		for _, c := range side.Classes {
			names = append(names, string(c.Name))
		}
		for _, e := range side.Enums {
			names = append(names, string(e.Name))
		}
	}
	slices.Sort(names)
	return gen.Abridged(slices.Compact(names), 8)
}

func (s *source) noEntities() error {
	return fmt.Errorf("no entities in %s; put //lockstep:entity above a struct, name the packages that hold your model, "+
		"or, for GORM, bun or db tags, run \"lockstep init --tags\"", s.described())
}
