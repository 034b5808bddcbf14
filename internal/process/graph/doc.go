// Package graph checks the meaning of a definition and flattens it.
//
// [Compile] turns nested lists of steps into a [Graph], the immutable form that
// agents walk: nodes and edges for the flow, scopes for what fails together, and
// formulas whose names are bound to variables.
//
// The package is pure: it does no I/O and reads no clock.
package graph
