// Package diff works out which refactorings lead from one model to another.
//
// It derives the statements that are evident, and asks about everything else.
// What it derives is applied to people's data without a question, so likeness
// never derives anything: it only orders the choices of a question.
//
// Infer is called in a loop. The caller adds the answers to Input.Given and
// calls it again until no question is left; the statements of the last
// Result then explain the whole change to templates.Build.
package diff
