// Package coordinator keeps the transactions that a peer coordinates for outside
// services. Package rules decides them. This one stores them, checks who may speak
// for a participant, and has unanswered questions put again.
//
// It needs no outbox, since a participant's state says what it is being asked. A
// batch writes the states that have changed, and each transaction has one timer, at
// which all its open questions are repeated.
//
// Partners' requests are in partners.go, and those of the peer's own operator and
// monitor in operator.go. Every batch ends with [Coordinator.Flush].
package coordinator
