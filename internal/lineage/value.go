package lineage

import "github.com/lockstep-go/lockstep/internal/model"

// Value is one source of a new field's values. It applies to the new instances
// that come from an instance of Class. Mapping leads from that instance to the
// holders, or is nil if it is the holder itself. The value is the holder's
// Field, or SQL or Call computed from it; with none of them, it is a reference
// to the holder, or to what Extraction makes of it.
//
// The planner casts it and changes its cardinality as the new field needs, under
// guards. Where several values or holders meet, they must agree; NULL agrees with anything.
type Value struct {
	*Cause
	Class *model.Class
	// Only is the extraction whose instances it applies to, or nil for instances that are kept.
	Only    *Origin
	Mapping *Mapping

	Field      model.Field
	SQL        model.Expression // over the holder's columns
	Call       *Call
	Result     int // which of Call's results
	Extraction *Origin

	// Carries are the old fields whose data lives on in this value.
	Carries []model.Field
	// Turned says that the value is the association in Carries, seen from its other end.
	Turned bool
	// Fallback makes it count only where the other values give NULL.
	Fallback bool
}

// Holder returns the old class that the value is read from.
func (v *Value) Holder() *model.Class {
	if v.Mapping != nil {
		return v.Mapping.To
	}
	return v.Class
}

// Computed reports whether the user's SQL or Go gives the value.
func (v *Value) Computed() bool { return v.SQL != "" || v.Call != nil }

// Call is a user's Go function that is run for each instance of Class. It takes
// the Inputs, which are old fields, and returns values for the Outputs.
type Call struct {
	*Cause
	Func            string
	Class           *model.Class
	Inputs, Outputs []model.Field
}
