package user

// The limits lie far above real use. Each is checked before the work that it bounds is done.
const (
	maxFileSize   = 1 << 20   // bytes in a file of templates
	maxNesting    = 64        // blocks and expressions within each other, and templates that apply each other
	maxStatements = 10_000    // that one application expands to
	maxText       = 1 << 20   // bytes in one statement, text or piece of SQL
	maxSteps      = 2_000_000 // of one application: lines, operators, elements of lists, and every 16 bytes written
)
