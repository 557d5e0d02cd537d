package folder

import (
	"fmt"
	"slices"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
)

// Records returns the records of the named plans.
func (f *Folder) Records(names []ledger.Name) ([]*ledger.Record, error) {
	var problems model.Problems
	records := make([]*ledger.Record, len(names))
	for i, name := range names {
		var err error
		records[i], err = f.Record(name)
		problems.Include(err)
	}
	return records, problems.Err()
}

// SnapshotAfter returns the whole model as it was after the named plan, or before the
// first if name is empty. It works backwards from the lock of a Sound folder, and
// reads only the later records. To walk forwards, use ledger.Snapshot.Apply.
func (f *Folder) SnapshotAfter(lock *ledger.Lock, name ledger.Name) (ledger.Snapshot, error) {
	i, found := slices.BinarySearch(f.Plans, name)
	switch {
	case found:
		i++
	case name != "":
		return ledger.Snapshot{}, fmt.Errorf("%s: there is no such plan", f.At(name.Plan()))
	case lock == nil:
		return ledger.Snapshot{}, nil
	}
	later, err := f.Records(f.Plans[i:])
	if err != nil {
		return ledger.Snapshot{}, err
	}
	var undo []ledger.Delta
	for _, record := range slices.Backward(later) {
		undo = append(undo, record.Reversed())
	}
	snapshot := lock.Apply(undo...)
	if err := ledger.Closed(snapshot.Model()); err != nil {
		return ledger.Snapshot{}, fmt.Errorf("%s: the plans do not lead to this model (%w); restore them from version control", f.At(ledger.LockFile), err)
	}
	return snapshot, nil
}

// Models returns the models on both sides of a plan of a Sound folder. With the
// record's statements, they give its templates.Change again.
func (f *Folder) Models(lock *ledger.Lock, record *ledger.Record) (before, after *model.Model, err error) {
	snapshot, err := f.SnapshotAfter(lock, record.Name)
	if err != nil {
		return nil, nil, err
	}
	return snapshot.Apply(record.Reversed()).Model(), snapshot.Model(), nil
}
