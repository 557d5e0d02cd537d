package planner

// Plan is the SQL that takes a database from one model to another, in one transaction.
type Plan struct {
	Steps []Step // empty if the database stays as it is
	// Locks are the existing tables that it locks against reads and writes, and
	// Rewrites those of them whose every row it writes again.
	Locks, Rewrites []string
	// Flows say where data goes: "person.street -> address.street".
	Flows []string
	// Losses say, a sentence each, which data it destroys. A plan with any
	// needs force when it is a way down.
	Losses []string
	// LossQueries find the rows whose data it destroys. If none finds any, nothing
	// is lost. They are nil where not every loss can be asked for in advance.
	LossQueries []string
	// Notes are what else a reviewer should know, a sentence each.
	Notes []string
	// Irreversible says why there is no way down. The plan of that way then has
	// one step, which stops with these sentences.
	Irreversible []string
}

// Phase is a stretch of a migration. Steps are in the order of their phases.
type Phase int

// The phases. Until Drop, everything old has its old name and type, so users'
// SQL means what it meant in the old schema.
const (
	Lock          Phase = iota
	Precondition        // guards on the old data
	Clear               // drop our views, triggers and constraints that are in the way
	Create              // new types, tables and columns, without constraints
	Copy                // key maps, archives, and the data
	Drop                // old tables and columns
	Reshape             // renames, changes of type in place, rows restored from archives
	Postcondition       // guards on the new data
	Constrain           // NOT NULL, defaults, constraints, indexes, triggers, views, sequences
)

// Step is one SQL statement.
type Step struct {
	Phase   Phase
	Comment string // plain text for the reader; may be empty
	SQL     string // without the final semicolon
	// Guard is set if the step only checks data.
	Guard *Guard
	// Harmless marks a rename, or a drop whose data has been carried away or
	// guarded, which Atlas's linter would take for destructive.
	Harmless bool
}

// Guard is a check that stops a migration. Its error has SQLSTATE 23000 or
// another of class 23, and a message that ParseFailure reads.
type Guard struct {
	Statement string `json:"statement"` // the refactoring that it protects
	Problem   string `json:"problem"`   // what is wrong with the rows that it finds
	Remedy    string `json:"remedy"`
	// Preflight is a statement that fails as the guard would, run read-only on
	// the database before the migration. It is empty if that cannot be known
	// before, as with the results of a Go function.
	Preflight string `json:"preflight,omitempty"`
	// Rows is a query, on the database before the migration, for the offending rows.
	Rows string `json:"rows,omitempty"`
}

// Guards returns the plan's guards in order.
func (p *Plan) Guards() []*Guard {
	var guards []*Guard
	for _, s := range p.Steps {
		if s.Guard != nil {
			guards = append(guards, s.Guard)
		}
	}
	return guards
}
