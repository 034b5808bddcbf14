// Package process is the model of a DPDL process.
//
// A [Definition] is a process as its author wrote it: nested lists of steps.
// [Compile] validates one and flattens it into a [Graph], the immutable form
// that agents walk. Expressions are CEL, evaluated under a cost limit because
// definitions arrive from other peers.
//
// Users' data is held as values: nil, bool, int64, uint64 (only above the
// range of int64), float64, string, []any and map[string]any. A value is never
// changed in place, so values are shared freely.
//
// The package is pure: it does no I/O and reads no clock.
package process
