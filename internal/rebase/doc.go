// Package rebase works out what one branch's plans mean after another branch's:
// which statements to give, in the names that the other branch left, and which
// models lie between them. It finds conflicts in meaning. It reads no files and
// knows nothing of git.
//
// "Ours" are the plans that move, and "theirs" the ones that stay.
package rebase
