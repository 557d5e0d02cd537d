package preflight

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/inspect"
)

// Report is what one database has answered.
type Report struct {
	// Database names it, with no user or password.
	Database string `json:"database"`
	OK       bool   `json:"ok"`
	// Error says why it could not be asked, or not to the end.
	Error string `json:"error,omitempty"`
	// Next is the file that would run first; empty if none is pending.
	Next string `json:"next,omitempty"`
	// Later are the pending files of other plans, which have not been checked.
	Later  []string             `json:"later,omitempty"`
	Guards []Guard              `json:"guards,omitempty"`
	Drift  []inspect.Difference `json:"drift,omitempty"`
	Locks  []Lock               `json:"locks,omitempty"`
	Losses []string             `json:"losses,omitempty"`
	Notes  []string             `json:"notes,omitempty"`
}

// Outcome is how a guard fared.
type Outcome string

// The outcomes.
const (
	Passed  Outcome = "passed"
	Failed  Outcome = "failed"
	Broken  Outcome = "error"   // its query raised an error, as it would in the migration
	Unknown Outcome = "unknown" // only the migration itself can tell
)

// Guard is one of the migration's guards, and what it found.
type Guard struct {
	Statement string   `json:"statement"`
	Problem   string   `json:"problem"`
	Outcome   Outcome  `json:"outcome"`
	Count     int64    `json:"count,omitempty"`
	Keys      []string `json:"keys,omitempty"` // the first few
	Remedy    string   `json:"remedy,omitempty"`
	Rows      string   `json:"rows,omitempty"` // a query for all that offend
	Error     string   `json:"error,omitempty"`
}

// Lock is a table that the migration locks against reads and writes.
type Lock struct {
	Table string `json:"table"`
	Bytes int64  `json:"bytes"` // with its indexes and partitions
	// Rows is the server's estimate; -1 if it has none.
	Rows      int64 `json:"rows"`
	Rewritten bool  `json:"rewritten"`
}

// Count returns how many guards had that outcome.
func (r *Report) Count(o Outcome) (n int) {
	for _, g := range r.Guards {
		if g.Outcome == o {
			n++
		}
	}
	return n
}

// Drifted reports whether something of the model's is missing or different. What the database has besides does not count.
func (r *Report) Drifted() bool {
	return slices.ContainsFunc(r.Drift, func(d inspect.Difference) bool { return d.Verdict != inspect.Extra })
}
