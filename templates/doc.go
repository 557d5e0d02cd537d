// Package templates is the catalogue of refactorings. Each has a file with what
// it requires and ensures, and with the lineage that it contributes on the way
// up and on the way down. A template speaks of classes and fields, never of
// tables or strategies.
//
// The statements of one change are simultaneous. Explain reads them in stages,
// lets whatever keeps its name carry over, and reports the Remainder; Build
// insists that nothing remains.
package templates
