// Package value is users' data, and the expressions that compute with it.
//
// A value is nil, bool, int64, uint64 (only above the range of int64), float64,
// string, []any or map[string]any. It is never changed in place, so values are
// shared freely. Expressions are CEL, evaluated under a cost limit because
// definitions arrive from other peers.
//
// The package is pure: it does no I/O and reads no clock.
package value
