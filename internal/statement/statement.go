package statement

import (
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
)

// Verb names a refactoring.
type Verb string

// The verbs.
const (
	Add       Verb = "add"
	Rename    Verb = "rename"
	Drop      Verb = "drop"
	Discard   Verb = "discard"
	Archive   Verb = "archive"
	Copy      Verb = "copy"
	Move      Verb = "move"
	Extract   Verb = "extract"
	Inline    Verb = "inline"
	Merge     Verb = "merge"
	Partition Verb = "partition"
	Convert   Verb = "convert"
	Fill      Verb = "fill"
	Link      Verb = "link"
	Alter     Verb = "alter"
	PullUp    Verb = "pullup"
	PushDown  Verb = "pushdown"
	Attach    Verb = "attach"
	Detach    Verb = "detach"
	Remap     Verb = "remap"
	Apply     Verb = "apply"
)

// Name is a dotted name as written: "Order", "Order.Total.Amount",
// "billing.Order.Number", "State.Done".
type Name string

// Statement is one refactoring.
type Statement struct {
	Verb Verb
	// Left are the names before the arrow, or all of them where there is none.
	// For Apply it is the template's name.
	Left  []Name
	Right []Name

	Mapping Mapping            // via, on, query, none, or go where the verb takes a mapping
	Using   []model.Expression // one for each target; a condition for Partition
	Func    string             // go Func, of Convert and Fill
	// Back gives each source of a Convert from its targets, over the new column
	// names. It makes the conversion reversible, and lets it run online.
	Back      []model.Expression
	Distinct  bool
	Lossy     bool
	Arguments []Argument // of Apply

	Each     bool   // Extract makes a row for each link of a to-many association
	Message  string // what a failed Requires or Ensures says
	BothWays bool   // an Ensures is also required by the way down
	Lasting  bool   // back none: the way down leaves the effect of a Before or After

	Pos model.Position // where it was written; zero if it was derived
}

// MappingKind is a way of relating rows.
type MappingKind string

// The kinds of mapping; the zero value means that none was written.
const (
	Via   MappingKind = "via"
	On    MappingKind = "on"
	Query MappingKind = "query"
	Go    MappingKind = "go"
	None  MappingKind = "none"
)

// Mapping relates the rows of two structs.
type Mapping struct {
	Kind MappingKind
	Path Name             // Via: "Line.Sale.Shop"
	SQL  model.Expression // On, Query
	Func string           // Go
}

// ArgumentKind is the form of an argument.
type ArgumentKind int

// The forms of argument: a name, quoted text, and a list in square brackets.
const (
	NameArgument ArgumentKind = iota
	TextArgument
	ListArgument
)

// Argument is one argument of a user's template.
type Argument struct {
	Kind ArgumentKind
	Text string // of a name or quoted text
	List []Argument
}

// String prints the statement on one line, in a form that Parse reads back.
func (s Statement) String() string {
	switch {
	case s.Verb == Apply:
		return "apply " + join(s.Left, Name.String) + "(" + join(s.Arguments, Argument.String) + ")"
	case s.Verb.Checks():
		return s.check()
	case s.Verb.Runs():
		return s.script()
	}
	words := []string{string(s.Verb), join(s.Left, Name.String)}
	add := func(when bool, more ...string) {
		if when {
			words = append(words, more...)
		}
	}
	add(len(s.Right) > 0, "->", join(s.Right, Name.String))
	add(s.Each, "each")
	add(s.Distinct, "distinct")
	add(s.Mapping.Kind != "", s.Mapping.String())
	add(len(s.Using) > 0, "using", join(s.Using, Quote))
	add(s.Func != "", "go", s.Func)
	add(len(s.Back) > 0, "back", join(s.Back, Quote))
	add(s.Lossy, "lossy")
	return strings.Join(words, " ")
}

func (n Name) String() string { return string(n) }

func (m Mapping) String() string {
	switch m.Kind {
	case Via:
		return "via " + string(m.Path)
	case On, Query:
		return string(m.Kind) + " " + Quote(m.SQL)
	case Go:
		return "go " + m.Func
	}
	return string(m.Kind)
}

func (a Argument) String() string {
	switch a.Kind {
	case TextArgument:
		return Quote(a.Text)
	case ListArgument:
		return "[" + join(a.List, Argument.String) + "]"
	}
	return a.Text
}

// Quote puts text in double quotes. Inside them \" is a quote, \\ a backslash,
// \n and \r are line ends, and any other backslash stands for itself.
func Quote[S ~string](text S) string { return `"` + quoting.Replace(string(text)) + `"` }

var quoting = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`)

func join[T any](items []T, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, ", ")
}

// MarshalText makes a statement a string in JSON.
func (s Statement) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText parses a statement, which gets no position.
func (s *Statement) UnmarshalText(text []byte) (err error) {
	*s, err = Parse(string(text), model.Position{})
	return err
}
