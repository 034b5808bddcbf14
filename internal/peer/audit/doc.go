// Package audit checks a peer's invariants after each batch, in simulations and tests.
// A broken one shows a fault of the engine long before a wrong result does, and
// names the record that is wrong.
//
// Each type states its own invariants, in the file invariants.go of its package. This
// package has them checked for all that a batch has written, and adds those that
// span packages. It only reads, so a run with it is the same as one without.
package audit
