package project

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/diff"
	"github.com/lockstep-go/lockstep/internal/folder"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/rebase"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// amend takes the newest migration out of the edit, and returns one draft for it
// and for later, the change since. It returns nil if that would be the same migration.
func (a *author) amend(ctx context.Context, source *source, lock *ledger.Lock, later *draft, force bool) (*draft, error) {
	if lock == nil {
		return nil, errors.New("there is no migration to amend; leave out --amend")
	}
	old, err := readHeritage(a.writer.Folder, lock.Plan)
	if err != nil {
		return nil, err
	}
	record := old.Record
	if err := a.checkRegenerable(record, "leave out --amend"); err != nil {
		return nil, err
	}
	was, now := record.Options, later.record.Options
	options := ledger.Options{Name: cmp.Or(now.Name, was.Name), Data: cmp.Or(now.Data, was.Data), Online: now.Online || was.Online}
	if !force && options == was && !old.edited && a.upToDate(later) {
		return nil, nil
	}
	if err := a.checkAmendable(ctx, source, record, force); err != nil {
		return nil, err
	}
	a.remove(record)
	d := newDraft(lock.Apply(record.Reversed()), later.to, record.Previous, later.Answering)
	d.record.Options, d.record.Replaces = options, record.Replaces

	renames, given := renamesSince(ctx, d, later)
	d.aside = slices.DeleteFunc(slices.Clone(later.in.Given), func(s statement.Statement) bool { return texts(given)[s.String()] })
	var kept []statement.Statement
	for _, s := range old.statements {
		// What was derived is derived again, but for renames: their hints may be gone.
		if s.Verb == statement.Rename || !old.derived[s.Pos] {
			kept = append(kept, renames.Retarget(s))
		}
	}
	for _, dropped := range d.inherit(old, kept, given, func(statement.Statement) bool { return true }) {
		a.outcome.Notes = append(a.outcome.Notes, fmt.Sprintf("Left out, as it no longer fits: %s", dropped))
	}
	renamed := slices.Collect(maps.Values(renames))
	d.spendHints(func(owner, member, was string) bool {
		return hinted(record.After, owner, member, was) || slices.Contains(renamed, statement.Name(strings.TrimSuffix(owner+"."+member, ".")))
	})
	return d, nil
}

// renamesSince finds renames of what only the replaced migration had, by hint or
// by statement, and returns them and the other statements of later.
func renamesSince(ctx context.Context, d, later *draft) (renames rebase.Renames, others []statement.Statement) {
	before, between := rebase.NamesIn(d.from), rebase.NamesIn(later.from)
	fleeting := func(s statement.Statement) bool {
		return s.Verb == statement.Rename && between[s.Left[0]] && !before[s.Left[0]]
	}
	found := slices.DeleteFunc(slices.Clone(later.in.Given), func(s statement.Statement) bool { return !fleeting(s) })
	others = slices.DeleteFunc(slices.Clone(later.in.Given), fleeting)
	result, err := diff.Infer(ctx, diff.Input{Old: later.in.Old, New: later.in.New, Given: found})
	if err != nil {
		// A hint may speak of the model before the replaced migration; the draft will judge it.
		return rebase.RenamesIn(found), others
	}
	return rebase.RenamesIn(slices.DeleteFunc(result.Statements(), func(s statement.Statement) bool { return !fleeting(s) })), others
}

func (a *author) checkAmendable(ctx context.Context, source *source, record *ledger.Record, force bool) error {
	own := append([]ledger.Name{record.Name}, record.SQL()...)
	if i := slices.IndexFunc(a.writer.SQL, func(n ledger.Name) bool { return n > own[len(own)-1] }); i >= 0 {
		return model.Problem{Pos: a.writer.At(a.writer.SQL[i].SQL()), Message: fmt.Sprintf(
			"this file comes after %s and may rely on it; leave out --amend, or take this file out first", record.Name)}
	}
	if force {
		return nil
	}
	head, err := source.folderAtHead(ctx)
	if err != nil {
		return err
	}
	if head != nil && slices.Contains(head.Plans, record.Name) {
		return model.Problem{Pos: a.writer.At(record.Name.Plan()), Message: "this migration has been committed, so a database may have run it; " +
			"leave out --amend to add another, or add --force if you know that none has"}
	}
	return checkUnedited(a.writer.Folder, record)
}

// checkUnedited reports the generated files of a migration that somebody has changed.
func checkUnedited(f *folder.Folder, record *ledger.Record) error {
	var problems model.Problems
	for _, file := range record.Files {
		if data, err := f.ReadFile(file.Path); err == nil && file.Digest != "" && file.Digest != record.Digest(data) {
			problems.Add(f.At(file.Path), "this file was edited by hand, and generating it again would lose that; save the edit, and add --force")
		}
	}
	return problems.Err()
}
