package project

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"maps"
	"path"
	"slices"

	"github.com/lockstep-go/lockstep/internal/folder"
	"github.com/lockstep-go/lockstep/internal/git"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/rebase"
)

// fork is a folder that holds the migrations of two branches.
type fork struct {
	work, onto *folder.Folder
	side       *folder.Folder // may be nil
	ontoLock   *ledger.Lock
	twins      map[string]bool

	base   ledger.Name      // the newest plan that both have
	theirs []*ledger.Record // the plans of onto since then
	// ours are this branch's plans since then, and moving the last of them. The
	// others were dealt with when git stopped at an earlier commit.
	ours, moving []*heritage
	handWritten  []ledger.Name // this branch's
}

func (s *source) findFork(ctx context.Context, work *folder.Folder, b branches) (f *fork, err error) {
	f = &fork{work: work, twins: map[string]bool{}}
	if f.onto, err = s.folderAt(b.onto); err != nil {
		return nil, err
	}
	if f.ontoLock, err = f.onto.Sound(); err != nil {
		return nil, fmt.Errorf("the other branch's migrations must be put right first:\n%w", err)
	}
	if b.side != "" {
		if err := s.findTwins(ctx, f, b); err != nil {
			return nil, err
		}
	}
	for _, name := range slices.Concat(f.onto.SQL, f.onto.Plans) {
		if !work.Has(name.SQL()) && !work.Has(name.Record()) {
			return nil, fmt.Errorf("%s is not in this branch; merge %.7s first", f.onto.At(string(name)), b.onto)
		}
	}
	if err := f.traceOurs(); err != nil {
		return nil, err
	}
	i, found := slices.BinarySearch(f.onto.Plans, f.base)
	if found {
		i++
	}
	if len(f.ours) > 0 {
		if f.theirs, err = f.onto.Records(f.onto.Plans[i:]); err != nil {
			return nil, err
		}
	}
	f.findMoving()
	return f, nil
}

// findTwins finds the files that both branches have added under one name, as two migrations made in the same second do.
func (s *source) findTwins(ctx context.Context, f *fork, b branches) (err error) {
	parted := s.ask(ctx, "merge-base", string(b.onto), string(b.side))
	if f.side, err = s.folderAt(b.side); err != nil || len(parted) != 1 {
		return err
	}
	shared, err := s.folderAt(git.Commit(parted[0]))
	if err != nil {
		return err
	}
	for _, file := range f.side.Paths() {
		if f.onto.Has(file) && !shared.Has(file) && (path.Ext(file) == ".sql" || path.Ext(file) == ".json") {
			ours, _ := f.side.ReadFile(file)
			theirs, _ := f.onto.ReadFile(file)
			if !bytes.Equal(ours, theirs) {
				f.twins[file] = true
			}
		}
	}
	merged := len(s.ask(ctx, "rev-list", "-1", string(b.onto), "--not", "HEAD", string(cmp.Or(s.find(ctx, "MERGE_HEAD"), "HEAD")), "--")) == 0
	if len(f.twins) > 0 && !merged {
		return fmt.Errorf("%s is not in this branch; merge %.7s first", f.onto.At(slices.Min(slices.Collect(maps.Keys(f.twins)))), b.onto)
	}
	return nil
}

// isOurs reports whether this branch has a file that the other has not.
func (f *fork) isOurs(file string) bool { return !f.onto.Has(file) || f.twins[file] }

// traceOurs follows this branch's plans back from the newest to one that both have.
func (f *fork) traceOurs() error {
	names := slices.DeleteFunc(slices.Clone(f.work.Plans), func(name ledger.Name) bool { return !f.isOurs(name.Record()) })
	if len(names) == 0 {
		return nil
	}
	seen := map[ledger.Name]bool{}
	for f.base = names[len(names)-1]; f.base != "" && f.isOurs(f.base.Record()) && !seen[f.base]; {
		h, err := readHeritage(f.home(f.base.Record()), f.base)
		if err != nil {
			return err
		}
		seen[f.base], f.ours, f.base = true, append(f.ours, h), h.Previous
	}
	slices.Reverse(f.ours)
	if i := slices.IndexFunc(names, func(name ledger.Name) bool { return !seen[name] }); i >= 0 {
		return model.Problem{Pos: f.work.At(names[i].Plan()), Message: fmt.Sprintf(
			"this migration and %s come from two branches besides the one that stays; merge and rebase one at a time", names[len(names)-1])}
	}
	return nil
}

func (f *fork) findMoving() {
	generated := map[ledger.Name]bool{}
	for _, h := range f.ours {
		for _, name := range h.SQL() {
			generated[name] = true
		}
		if f.work.Has(h.Name.Record()) && !slices.ContainsFunc(f.theirs, h.replacedBy) {
			f.moving = append(f.moving, h)
		}
	}
	for _, name := range f.work.SQL {
		if !generated[name] && f.isOurs(name.SQL()) {
			f.handWritten = append(f.handWritten, name)
		}
	}
}

func (h *heritage) replacedBy(r *ledger.Record) bool { return slices.Contains(r.Replaces, h.Name) }

// inOrder reports whether this branch's migrations follow the other's as they are.
func (f *fork) inOrder() bool {
	if len(f.theirs) > 0 || len(f.moving) != len(f.ours) {
		return false
	}
	ours := slices.Clone(f.handWritten)
	for _, h := range f.ours {
		ours = append(ours, h.Name)
	}
	var last ledger.Version
	for _, name := range slices.Concat(f.onto.SQL, f.onto.Plans) {
		last = max(last, name.Version())
	}
	return !slices.ContainsFunc(ours, func(name ledger.Name) bool { return name.Version() <= last }) && f.work.CheckVersions() == nil
}

// replayTheirs returns a replay that is ready for the first plan that moves.
func (f *fork) replayTheirs() (*rebase.Replay, error) {
	if len(f.moving) == 0 {
		return nil, nil
	}
	state, err := f.onto.SnapshotAfter(f.ontoLock, f.base)
	if err != nil {
		return nil, err
	}
	replay, earlier := rebase.Start(state), f.ours[:len(f.ours)-len(f.moving)]
	for _, record := range f.theirs {
		state = state.Apply(record.Delta)
		if i := slices.IndexFunc(earlier, func(h *heritage) bool { return h.replacedBy(record) }); i >= 0 {
			for _, h := range earlier[:i+1] {
				_, _ = replay.Ours(h.Record, nil) // only statements can conflict
				replay.Settle(state)
			}
			earlier = earlier[i+1:]
		} else {
			replay.Theirs(record)
		}
	}
	// The rest were not picked, or were left out since the other branch did the same. Only then do later names hold.
	for _, h := range earlier {
		if step, err := replay.Ours(h.Record, h.statements); err != nil || len(step.Statements) > 0 {
			return nil, model.Problem{Pos: f.work.At(f.moving[0].Name.Plan()), Message: fmt.Sprintf(
				"this migration builds on %s, which is not in this branch; bring in that one's commit first", h.Name)}
		}
		replay.Settle(state)
	}
	return replay, nil
}

// home returns the folder to read one of our files from.
func (f *fork) home(file string) *folder.Folder {
	if f.side != nil && f.side.Has(file) && (!f.work.Has(file) || f.onto.Has(file)) {
		return f.side
	}
	return f.work
}
