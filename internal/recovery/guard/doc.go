// Package guard has what the guard of a process keeps, and works out from it a state
// from which the process can go on if a holder is lost.
//
// The guard has a [Checkpoint] of each agent. They reach it by different ways, so one
// may show an order as sent while another does not show it as received. A parent and
// its clone therefore count what has passed between them, and the guard adopts only a
// cut: a set of checkpoints whose counts agree ([LatestCut]).
//
// When to take over is decided in the engine's guard.go and takeover.go.
package guard
