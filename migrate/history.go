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
	covered  bool // a baseline or a checkpoint stands for it
}

// history is the folder and the revisions table side by side, in order of version.
type history []entry

func (e entry) partial() bool {
	r := e.revision
	return r != nil && !e.covered && r.Applied != r.Total && !r.Type.Has(atlas.RevisionTypeResolved)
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
		h = append(h, e)
	}
	for _, r := range revisions {
		h = append(h, entry{version: r.Version, revision: r})
	}
	h.cover()
	return h, nil
}

// cover marks what need not run. As in Atlas, a new database starts at the last
// checkpoint, and any other passes over checkpoints.
func (h history) cover() {
	fresh, covered := h.newest() < 0, false
	for i, e := range slices.Backward(h) {
		starts := e.checkpoint() && (fresh || e.revision != nil)
		h[i].covered = covered || e.checkpoint() && !starts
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
	return e.file != nil && e.revision != nil && !e.partial() && e.revision.Hash != "" && e.revision.Hash != e.file.hash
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
