// Package coordinator is the vocabulary of transactions among outside services,
// which are no steps of a process. It follows WS-AtomicTransaction and
// WS-BusinessActivity, in JSON over HTTP.
//
// An [Activation] creates a transaction and a [Registration] joins it. From then
// on a participant is told its [Standing], and answers with a [Report]. Package
// participant speaks this for a Go service, and docs/coordinator.md has the rules.
package coordinator
