// Package recovery holds what a program says, and is told, when work is undone.
//
// A service declares its [Conflicts], so that no process builds on a call that
// is later taken back. Undoing a completed process may therefore take each
// [Dependant] with it. Where an undo cannot go on by itself, a person gives a
// [Resolution].
//
// Package node takes and returns these types, and has an alias for each.
// docs/transactions.md says what a failure undoes, and in which order.
package recovery
