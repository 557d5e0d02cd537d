// Package orm maps a model to the tables, constraints, triggers and views that
// store it, and keeps the traces that say where each class and field went.
//
// Inheritance is removed by two operations. Flattening hands a class's fields
// down to its children, and lifting hands them up to its parents and leaves a
// mark on the rows. A strategy only decides which classes undergo which
// (layout.go). Everything after that works on homes and marks, and knows no
// strategy: columns (field.go, reference.go), the constraints that put back what
// the two operations lose (presence.go, set.go, index.go), and the rules that
// stand in where no constraint can (invariant.go, rules.go, ownership.go).
package orm
