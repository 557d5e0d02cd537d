// Package statement is the one-line language in which refactorings are printed,
// stored in plans and given as answers. It knows the syntax only: names are
// resolved against models by package templates.
package statement
