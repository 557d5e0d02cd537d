// Package lineage says where each instance and value of a new model comes from,
// in terms of the classes of an old one. Templates write a lineage and the
// planner turns it into SQL; it names no table and no inheritance strategy.
//
// Everything in a lineage is simultaneous: each source is read as it was before
// the migration.
package lineage
