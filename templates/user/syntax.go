package user

import (
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// Template is a refactoring that is written in the template language.
type Template struct {
	Name        string
	Description []string // paragraphs; the first is a summary
	Pos         model.Position
	Shipped     bool // it comes with Lockstep

	path       string // of its file, the same wherever Lockstep is started
	parameters []parameter
	body       block
}

type parameter struct {
	name string
	typ
	fallback expression // nil if an argument must be given
	pos      model.Position
}

// typ is the type of a parameter.
type typ struct {
	kind kind
	side side // of a struct, field, association or constant
	list bool
}

// side is the model that a name belongs to.
type side int

const (
	oldSide side = iota
	newSide
)

func (s side) other() side { return newSide - s }

type block []line

// line is one instruction of a body, which may hold blocks of others.
type line interface {
	print(out *printer)
	check(s *scope)
	run(f *frame)
}

type (
	letLine struct {
		name  string
		value expression
		pos   model.Position
	}
	forLine struct {
		loop
		body block
	}
	ifLine struct {
		condition       expression
		then, otherwise block
	}
	// contractLine is a requires or an ensures that speaks of the models.
	contractLine struct {
		verb      statement.Verb
		condition expression
		message   *quoted
		pos       model.Position
	}
	applyLine struct {
		template  string
		arguments []expression
		pos       model.Position
	}
	// statementLine is a built-in statement with holes in it.
	statementLine struct {
		verb   statement.Verb
		pieces []piece
		pos    model.Position
	}
)

// loop goes through lists side by side.
type loop struct {
	names []string
	lists []expression
	pos   model.Position
}

// piece is a part of a statement or of quoted text: characters, or else a hole.
type piece struct {
	text string
	hole expression
	slot slot // what a statement expects at the hole
}

type slot int

const (
	nameSlot slot = iota
	sqlSlot
	messageSlot
)

// expression computes a value from parameters and the models.
type expression interface {
	String() string
	check(s *scope)
	evaluate(f *frame) value
	position() model.Position
}

type at struct{ pos model.Position }

func (a at) position() model.Position { return a.pos }

type (
	variable struct {
		at
		name string
	}
	// literal is a number, true or false.
	literal struct {
		at
		value value
	}
	// quoted is text or SQL with holes in it.
	quoted struct {
		at
		sql    bool
		source string
		pieces []piece
	}
	grouped struct {
		at
		inner expression
	}
	selection struct {
		at
		of        expression
		attribute string
	}
	// pick finds the element of a list that has a name.
	pick struct {
		at
		list, name expression
	}
	negation struct {
		at
		operand expression
	}
	binary struct {
		at
		operator    operator
		left, right expression
	}
	conditional struct {
		at
		then, condition, otherwise expression
	}
	listing struct {
		at
		elements []expression
	}
	comprehension struct {
		at
		element expression
		loop    loop
		filter  expression // may be nil
	}
	// joining is the SQL of a list's elements, with a separator between them.
	joining struct {
		at
		list      expression
		separator string
	}
)

type operator string

const (
	orOperator      operator = "or"
	andOperator     operator = "and"
	equalOperator   operator = "=="
	unequalOperator operator = "!="
	inOperator      operator = "in"
)
