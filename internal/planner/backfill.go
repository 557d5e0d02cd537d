package planner

import (
	"strconv"

	"github.com/lockstep-go/lockstep/internal/model"
)

// Backfill describes a Go step that works through a table in batches. It may be
// run any number of times, and be killed at any point.
type Backfill struct {
	// Name is a Go identifier, unique in the migration. Progress is shown under it.
	Name string
	// Purpose ends a sentence that begins with the name: "copies member.bio to profile."
	Purpose string
	// Keys is a query for the keys to page by, which an index gives in order.
	Keys string
	// Statements run for each page, in one transaction. One that mentions $1 gets
	// the columns of the page's first key and then those of its last: see inPage.
	Statements []string
	// Before and After run in one transaction each, around the pages.
	Before, After []string
	// Touch, if set, are tables whose rows triggers bring into step. The step then has no Keys and no Statements.
	Touch []string
	// Call, if set, follows the Statements of each page.
	Call *Call
}

// Call is how a backfill runs a user's function for the rows of a page, and stores its results.
type Call struct {
	Function
	// Class is what the rows are instances of, for messages.
	Class model.ClassName
	// Reset runs first of all. It takes the edition of the user's code as $1, and forgets the results of any other.
	Reset string
	// Pending is a query, over a page, for the Key, the fingerprint and the Inputs of the rows that have no results.
	Pending string
	Key     []Variable
	// Table takes the key, the fingerprint and the Outputs, in these Columns.
	Table   string
	Columns []string
}

// Function is what a user's Go function must look like. Its last result is an error.
type Function struct {
	Name      string
	Statement string // that names it
	// Mapping functions take a context and a transaction before their Inputs.
	Mapping         bool
	Inputs, Outputs []Variable
}

// Variable is a parameter or a result.
type Variable struct {
	Name          model.PropertyName
	Type          model.GoType
	Pointer, List bool
}

// inPage says whether a key is in the page that a backfill's statement is run for.
func inPage(key []string) condition {
	first, last := make([]string, len(key)), make([]string, len(key))
	for i := range key {
		first[i], last[i] = "$"+strconv.Itoa(i+1), "$"+strconv.Itoa(len(key)+i+1)
	}
	return condition(tuple(key) + " BETWEEN " + tuple(first) + " AND " + tuple(last))
}
