package folder

import (
	"bytes"
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/gen"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// These checks read the whole folder. Each returns model.Problems.

// CheckFiles reports work that was left unfinished: an interrupted write, open
// questions, conflict markers, and scaffolds that were never filled in.
func (f *Folder) CheckFiles() error {
	var problems model.Problems
	if f.Interrupted() {
		problems.Add(f.At("."), `Lockstep is writing here, or was killed while it did; "lockstep generate" finishes that`)
	}
	if f.Has(ledger.QuestionsFile) {
		problems.Add(f.At(ledger.QuestionsFile), `questions are open; answer them in this file, and run "go generate" or "lockstep generate"`)
	}
	for _, file := range f.Paths() {
		data, err := f.ReadFile(file)
		problems.Include(err, ledger.Conflict(f.At(file).File, string(data)))
		if before, _, found := bytes.Cut(data, []byte(gen.Unwritten)); found && strings.HasSuffix(file, ".go") {
			at := f.At(file)
			at.Line = 1 + bytes.Count(before, []byte("\n"))
			problems.Add(at, "the scaffold of %s was never filled in; write the function", enclosingFunc(before))
		}
	}
	return problems.Err()
}

// CheckPlans reports plans whose files are not all there, whose statements were
// edited, or that do not add up to the lock. CheckChain must have passed.
func (f *Folder) CheckPlans(lock *ledger.Lock) error {
	records, err := f.Records(f.Plans)
	if err != nil || lock == nil {
		return err
	}
	var problems model.Problems
	var deltas []ledger.Delta
	declared := f.functions()
	for _, record := range records {
		deltas = append(deltas, record.Delta)
		for _, file := range record.Files {
			// A scaffold's function may have moved to any other file.
			if !f.Has(file.Path) && file.Digest != "" {
				problems.Add(f.At(file.Path), "%s lists this file, but it is gone; restore it from version control", record.Name.Record())
			}
		}
		problems.Include(f.checkStatements(record, declared))
	}
	// Where the oldest plans have been deleted, the lock is all that knows their classes.
	var start ledger.Snapshot
	if records[0].Previous != "" {
		start = lock.Snapshot
	}
	if !ledger.Between(start.Apply(deltas...), lock.Snapshot).Empty() {
		problems.Add(f.At(ledger.LockFile), `the plans do not lead to this model; restore the file from version control, or after a merge run "lockstep rebase"`)
	}
	return problems.Err()
}

func (f *Folder) checkStatements(record *ledger.Record, declared map[string]bool) error {
	planned, err := f.Statements(record.Name.Plan())
	if err != nil {
		return err
	}
	var problems model.Problems
	switch at := f.At(record.Name.Plan()); {
	case !f.Has(record.Name.Plan()):
		problems.Add(at, "the file is missing; restore it from version control")
	case !record.States(planned):
		problems.Add(at, `these are not the statements that the migration was generated from; undo the edit, or run "lockstep generate --amend"`)
	}
	for _, s := range planned {
		if name := function(s); name != "" && !declared[name] {
			problems.Add(s.Pos, "the migrations package has no function %s; write it, or restore its file", name)
		}
	}
	return problems.Err()
}

func function(s statement.Statement) string {
	if s.Func != "" {
		return s.Func
	}
	return s.Mapping.Func
}

// functions returns the top-level names of the folder's Go package.
func (f *Folder) functions() map[string]bool {
	declared := map[string]bool{}
	for _, file := range f.Edit().GoFiles() {
		data, _ := f.ReadFile(file)
		syntax, _ := parser.ParseFile(token.NewFileSet(), file, data, parser.SkipObjectResolution)
		ast.Inspect(syntax, func(node ast.Node) bool {
			switch node := node.(type) {
			case *ast.FuncDecl:
				declared[node.Name.Name] = declared[node.Name.Name] || node.Recv == nil
				return false
			case *ast.ValueSpec:
				for _, name := range node.Names {
					declared[name.Name] = true
				}
			}
			return true
		})
	}
	return declared
}

// CheckReleased reports released migrations that were edited or removed, and new
// ones that do not come after them all. released is the folder at the revision
// base, and shared the one at the newest commit that this folder has of it.
func (f *Folder) CheckReleased(base string, released, shared *Folder) error {
	var problems model.Problems
	for _, name := range shared.SQL {
		was, err := shared.ReadFile(name.SQL())
		now, _ := f.ReadFile(name.SQL())
		switch at := f.At(name.SQL()); {
		case err != nil:
			return err
		case !released.Has(name.SQL()):
		case !f.Has(name.SQL()):
			problems.Add(at, "this migration is released in %s, and was removed; restore it, and undo it with a new one", base)
		case !bytes.Equal(was, now):
			problems.Add(at, "this migration is released in %s, and was edited, which no database that has run it will notice; undo the edit, and add a new one", base)
		}
	}
	remedy := `merge ` + base + `, and run "lockstep rebase --onto ` + base + `"`
	for _, name := range f.SQL {
		if last := len(released.SQL) - 1; last >= 0 && !released.Has(name.SQL()) && !shared.Has(name.SQL()) && name.Version() <= released.SQL[last].Version() {
			problems.Add(f.At(name.SQL()), "this migration does not come after %s of %s, so deployed databases would skip or refuse it; %s", released.SQL[last].SQL(), base, remedy)
		}
	}
	lacks := func(other *Folder) func(ledger.Name) bool {
		return func(name ledger.Name) bool { return !other.Has(name.Record()) && !shared.Has(name.Record()) }
	}
	if ours, theirs := slices.IndexFunc(f.Plans, lacks(released)), slices.IndexFunc(released.Plans, lacks(f)); ours >= 0 && theirs >= 0 {
		problems.Add(f.At(f.Plans[ours].Plan()), "this migration was not generated on top of %s of %s; %s", released.Plans[theirs], base, remedy)
	}
	return problems.Err()
}

var funcHeader = regexp.MustCompile(`(?m)^func (\w+)`)

// enclosingFunc names the last function that begins in source.
func enclosingFunc(source []byte) string {
	if all := funcHeader.FindAllSubmatch(source, -1); all != nil {
		return string(all[len(all)-1][1])
	}
	return "a function"
}
