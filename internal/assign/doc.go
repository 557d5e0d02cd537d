// Package assign pairs the members of two sets so that the sum of the weights
// is greatest, and tells which pairs another pairing could do without.
//
// It works on the edges that it is given and never builds a matrix, so many
// small independent problems cost no more than their sum.
package assign
