// Package likeness reads the words in Go names, comments and struct tags: how
// alike two are, how one was made from the other, and whether a new name says
// that its value is not the old one. It knows nothing of models.
package likeness
