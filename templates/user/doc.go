// Package user reads the refactorings that users write themselves, as text, and
// expands "apply Template(arguments)" into built-in statements. Nothing after it
// in the pipeline knows of templates, and a plan holds only the expansion.
//
// A file is parsed (parse*.go) into a tree (syntax.go) and checked without a
// model (check.go, library.go). An application binds its arguments (argument.go)
// and runs the body (expand.go), whose expressions read the two models
// (evaluate.go, attribute.go) and are written into statements (render.go).
// difference.go compares the outcome with the new model, and offer.go searches
// for applications that answer a question.
//
// The templates that come with Lockstep are the files in shipped.
package user
