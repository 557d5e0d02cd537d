package migrate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	atlas "ariga.io/atlas/sql/migrate"
)

// ErrHistory marks a folder that contradicts what the database has applied.
var ErrHistory = errors.New("the migration files do not match the database's history")

// entry is one version: its file, its revision, or both.
type entry struct {
	version  string
	file     *file
	revision *atlas.Revision
	covered  bool // it need not run: a baseline or a checkpoint stands for it
}

// history is the folder and the revisions table side by side, in order of version.
type history []entry

func (e entry) partial() bool {
	r := e.revision
	return r != nil && !e.covered && r.Applied != r.Total && !r.Type.Has(atlas.RevisionTypeResolved)
}

// untouched reports a file that has a row although it stopped before changing
// anything, as one under txmode none does at its first guard.
func (e entry) untouched() bool {
	if !e.partial() || e.revision.Applied < 0 {
		return false
	}
	statements, err := e.file.statements()
	return err == nil && e.revision.Applied < len(statements) && !slices.ContainsFunc(statements[:e.revision.Applied],
		func(s *atlas.Stmt) bool { return !sessionSetting.MatchString(s.Text) })
}

func (e entry) pending() bool {
	return e.file != nil && (e.revision == nil && !e.covered || e.partial())
}

func (e entry) baseline() bool {
	return e.revision != nil && e.revision.Type.Has(atlas.RevisionTypeBaseline)
}

func (e entry) checkpoint() bool { return e.file != nil && e.file.IsCheckpoint() }

func (e entry) name() string {
	if e.file != nil {
		return e.file.Name()
	}
	return strings.TrimSuffix(e.version+"_"+e.revision.Description, "_") + ".sql"
}

func (s *session) readHistory(ctx context.Context) (history, error) {
	revisions, err := s.readRevisions(ctx)
	if err != nil {
		return nil, fmt.Errorf("reading the revisions table: %w", err)
	}
	var h history
	for _, f := range s.files {
		for len(revisions) > 0 && revisions[0].Version < f.Version() {
			h, revisions = append(h, entry{version: revisions[0].Version, revision: revisions[0]}), revisions[1:]
		}
		e := entry{version: f.Version(), file: f}
		if len(revisions) > 0 && revisions[0].Version == e.version {
			e.revision, revisions = revisions[0], revisions[1:]
		}
		if len(revisions) == 0 && e.untouched() {
			e.revision = nil
		}
		h = append(h, e)
	}
	for _, r := range revisions {
		h = append(h, entry{version: r.Version, revision: r})
	}
	h.cover()
	return h, nil
}

// cover marks what need not run. As in Atlas, a new database starts at the last
// checkpoint, any other passes over checkpoints, and only the newest revision
// is resumed: "atlas migrate set" leaves the row of a file that it passes over.
func (h history) cover() {
	newest, covered := h.newest(), false
	for i, e := range slices.Backward(h) {
		starts := e.checkpoint() && (newest < 0 || e.revision != nil)
		h[i].covered = covered || e.checkpoint() && !starts || e.partial() && i < newest
		covered = covered || starts || e.baseline()
	}
}

// newest returns the index of the last entry that has a revision, or -1.
func (h history) newest() int {
	for i, e := range slices.Backward(h) {
		if e.revision != nil {
			return i
		}
	}
	return -1
}

// check allows a database that is ahead of the folder, as it is for the old
// replicas of a rolling deploy, provided that nothing is pending.
func (h history) check() error {
	newest, anyPending := h.newest(), slices.ContainsFunc(h, entry.pending)
	for i, e := range h {
		switch {
		case e.pending() && i < newest:
			return fmt.Errorf("%w: %s is pending, but the later %s is applied; move it to the end with lockstep rebase", ErrHistory, e.name(), h[newest].name())
		case e.file == nil && anyPending && !e.covered && !e.baseline():
			return fmt.Errorf("%w: %s is applied, but is not in the folder; restore it, or undo it from a checkout that has it", ErrHistory, e.name())
		case e.changed():
			return fmt.Errorf("%w: %s, or the set of files before it, has changed since it was applied; restore it, and put the change in a new migration", ErrHistory, e.name())
		}
	}
	return nil
}

// changed leaves out a partly applied file, whose remaining statements may be mended.
func (e entry) changed() bool {
	r := e.revision
	return e.file != nil && r != nil && r.Applied == r.Total && r.Hash != "" && r.Hash != e.file.hash
}

// through returns the entries up to and including a version of the folder, or all of them for "".
func (h history) through(version string) (history, error) {
	if version == "" {
		return h, nil
	}
	i := slices.IndexFunc(h, func(e entry) bool { return e.file != nil && e.version == version })
	if i < 0 {
		return nil, fmt.Errorf("no migration has the version %q; a version is the digits that begin a file's name", version)
	}
	return h[:i+1], nil
}
