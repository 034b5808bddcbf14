// Package participant lets a Go service take part in a transaction that a Sojourn
// peer coordinates. docs/coordinator.md has the protocol.
//
// A [Host] keeps its participants in memory. A service whose work outlasts a
// restart stores each context and [Registration], with its key, and joins again.
package participant
