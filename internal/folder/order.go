package folder

import (
	"strings"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
)

// CheckVersions reports SQL files that Atlas would run wrongly or not at all, as model.Problems.
func (f *Folder) CheckVersions() error {
	var problems model.Problems
	for i, name := range f.SQL {
		switch at := f.At(name.SQL()); {
		case strings.HasSuffix(string(name), ".down"):
			problems.Add(at, "Atlas would run this file as a migration; move it to %s", f.At(ledger.Name(strings.TrimSuffix(string(name), ".down")).Down()))
		case i > 0 && name.Version() == f.SQL[i-1].Version():
			problems.Add(at, `%s has the same version; after a merge run "lockstep rebase", otherwise give one of them a later version`, f.SQL[i-1].SQL())
		case i > 0 && name.Version() < f.SQL[i-1].Version():
			problems.Add(at, "this file comes after %s but has an earlier version; give the versions the same number of digits", f.SQL[i-1].SQL())
		}
	}
	return problems.Err()
}

// CheckChain reports, as model.Problems, where the plans do not follow one
// another up to the lock, which is nil if there is none. The oldest ones may
// have been deleted. It reads only the first lines of each record.
func (f *Folder) CheckChain(lock *ledger.Lock) error {
	var problems model.Problems
	for i, name := range f.Plans {
		previous, err := f.Previous(name)
		switch at := f.At(name.Plan()); {
		case err != nil:
			return err
		case i == 0 || previous == f.Plans[i-1]:
		case previous > name:
			problems.Add(at, `this migration was generated after %s but has an earlier version; run "lockstep rebase"`, previous)
		default:
			problems.Add(at, `this migration was not generated on top of %s; after a merge run "lockstep rebase"`, f.Plans[i-1])
		}
	}
	switch at := f.At(ledger.LockFile); {
	case len(problems) > 0 || lock == nil && len(f.Plans) == 0:
	case lock == nil:
		problems.Add(at, `the file is missing, though there are plans; restore it from version control, or run "lockstep rebase"`)
	case !f.Has(lock.Plan.Record()):
		problems.Add(at, `it was written for %s, which is gone; restore that migration's files, or this file as it was before it`, lock.Plan)
	case lock.Plan != f.Plans[len(f.Plans)-1]:
		problems.Add(at, `it was written for %s, but the newest plan is %s; run "lockstep rebase"`, lock.Plan, f.Plans[len(f.Plans)-1])
	}
	return problems.Err()
}

// Previous returns the plan that a plan follows.
func (f *Folder) Previous(name ledger.Name) (ledger.Name, error) {
	if file, err := f.fsys.Open(name.Record()); err == nil {
		defer file.Close()
		if previous, ok := ledger.ReadPrevious(file); ok {
			return previous, nil
		}
	}
	record, err := f.Record(name)
	if err != nil {
		return "", err
	}
	return record.Previous, nil
}

// Sound returns the lock, which is nil if there is none, if another migration
// can be added to the folder. Otherwise the error says all that is in the way.
func (f *Folder) Sound() (*ledger.Lock, error) {
	var problems model.Problems
	lock, err := f.Lock()
	if err == nil {
		err = f.CheckChain(lock)
	}
	problems.Include(err, f.CheckSum(), f.CheckVersions())
	return lock, problems.Err()
}
