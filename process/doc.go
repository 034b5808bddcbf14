// Package process is the model of a DPDL process.
//
// A [Definition] is a process as its author wrote it, whatever the spelling:
// nested lists of steps, and the transactions that tie them together. Package
// dpdl reads and writes one, and says what is wrong with it as [Problems].
// [Limits] bound what it may ask of a peer. docs/language.md gives the meaning
// of every field.
//
// Users' data is held as nil, bool, int64, uint64 (only above the range of
// int64), float64, string, []any and map[string]any.
package process
