// Package isolation orders the conflicting calls of different processes at one provider.
//
// A service that declares conflicts derives a key from each call's input. For each
// key the provider keeps a list of claims: the calls of processes that have not
// ended, in the order in which it let them through, and behind them those that are
// queued. That list is all there is to isolation. Who must wait, who precedes whom
// and who is undone first are all read from it (order.go), and no other peer has a copy.
//
// Processes that conflict in a cycle all come to wait for each other. A probe that
// has gone round lists the cycle, and anyone who sees that list picks the same
// process to give way (cycle.go).
//
// What an agent does about all this is in the engine's isolate.go and probe.go.
package isolation
