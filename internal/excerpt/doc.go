// Package excerpt cuts two models down to the part that a change can reach, so
// that planning a small change in a large model costs little. A migration that
// is planned on an excerpt is the one that the whole models give.
//
// Classes in reach stay whole. Those that refer to them, and all that any of
// these refer to, keep their keys and references, so that cycles stay cycles. The
// rest are left out. Derived names are the one way in which any class can affect any other,
// and the caller checks them with [Faithful].
package excerpt
