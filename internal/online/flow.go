package online

import (
	"slices"
	"strconv"

	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// Flow gives a column its value from the columns of one row.
type Flow struct {
	To     *Column
	Inputs []Input
	// SQL computes the value. It names the inputs bare, or qualified by Scope. If
	// it is empty the value is the one input, which To can always hold.
	SQL, Scope string
	// Authored marks the user's SQL, as opposed to a cast.
	Authored bool
	Follows  Following

	function string // that evaluates SQL, once the flow is part of a Sync
}

// Input is a column, and what a flow's SQL calls it.
type Input struct {
	*Column
	As string
}

// Following is what happens to a value when its inputs change.
type Following int

const (
	// Always keeps the two places the same thing.
	Always Following = iota
	// WhileEqual follows a source that stays, until the copy is given a value of its own.
	WhileEqual
	// Never is for a value that is filled in once.
	Never
)

func (f *Flow) bound() bool { return f.Follows == Always }

func (f *Flow) arguments(row string) string {
	return commas(each(f.Inputs, func(in Input) string { return in.in(row) }))
}

// raw returns the value for a row. It is NULL where the SQL fails on the row's
// data, since the writer cannot help that; the contract then stops.
func (f *Flow) raw(row string) string {
	switch {
	case f.function != "":
		return sqltext.Ident(f.function) + "(" + f.arguments(row) + ")"
	case f.SQL != "":
		return "(" + f.SQL + ")::" + f.To.Type
	case f.Inputs[0].Type != f.To.Type:
		return f.arguments(row) + "::" + f.To.Type
	}
	return f.arguments(row)
}

func (f *Flow) value(row string) string { return f.To.orBlank(f.raw(row)) }

func (f *Flow) changed() string {
	return some(f.Inputs, func(in Input) string { return in.changed() })
}

// agrees says whether the row to holds what the row from gives it.
func (f *Flow) agrees(to, from string) string { return f.To.is(to, f.value(from)) }

// fails says whether the user's SQL raises an error on a row.
func (f *Flow) fails(row string) string {
	return provided(f.Authored && f.function != "", sqltext.Ident(f.function+"_fails")+"("+f.arguments(row)+")")
}

// follows says whether an update of the row NEW carries over to the row to.
func (f *Flow) follows(to string) string {
	switch f.Follows {
	case WhileEqual:
		return and(f.changed(), f.agrees(to, oldRow))
	case Never:
		return never
	}
	return f.changed()
}

func targets(flows []*Flow) []*Column { return each(flows, func(f *Flow) *Column { return f.To }) }

func inputs(flows []*Flow) []*Column {
	var columns []*Column
	for _, f := range flows {
		for _, in := range f.Inputs {
			if !slices.Contains(columns, in.Column) {
				columns = append(columns, in.Column)
			}
		}
	}
	return columns
}

// define gives each flow that computes something a function of its inputs. The
// user's SQL stands there as it was written, with only those names in scope.
func (s *Sync) define(statement string, flows []*Flow) {
	for _, f := range flows {
		if f.SQL == "" || len(f.Inputs) == 0 || f.function != "" {
			continue
		}
		s.formulas++
		f.function = "lockstep_value_" + strconv.Itoa(s.formulas)
		s.function(statement+": the value of "+f.To.Name+".", f.function, f.signature(), f.To.Type, s.zone(), f.body("lockstep_result", "NULL"))
		if f.Authored && (f.To.New || !f.bound()) {
			s.function("", f.function+"_fails", f.signature(), "boolean", s.zone(), f.body("false", "true"))
		}
		if f.Authored {
			nulls := commas(each(f.Inputs, func(Input) string { return "NULL" }))
			s.definitions = append(s.definitions, Statement{"A mistake in the expression must stop this file, and not the application.", "SELECT " + sqltext.Ident(f.function) + "(" + nulls + ")"})
		}
	}
}

func (f *Flow) signature() string {
	return commas(each(f.Inputs, func(in Input) string { return in.Type }))
}

func (f *Flow) body(result, failed string) code {
	c := code{"#variable_conflict use_column", "<<" + sqltext.Ident(f.Scope) + ">>", "DECLARE"}
	for i, in := range f.Inputs {
		c = append(c, "  "+sqltext.Ident(in.As)+" ALIAS FOR $"+strconv.Itoa(i+1)+";")
	}
	return append(c, "  lockstep_result "+f.To.Type+";", "BEGIN", "  lockstep_result := "+f.SQL+";", "  RETURN "+result+";",
		"EXCEPTION WHEN data_exception OR raise_exception THEN", "  RETURN "+failed+";", "END")
}
