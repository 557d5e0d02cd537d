// Package model holds what a set of annotated structs means: classes, their
// properties, associations and generalizations, enums, and the invariants that
// they obey. It writes no SQL and imports nothing else of Lockstep.
//
// The JSON form of these types is stored in model.lock and in plans, so a
// member's JSON name never changes. Members tagged `json:"-"` describe the
// source, not the data, and are absent from a model that was read back.
//
// A Model is not changed once it has been queried: lookups are cached.
package model
