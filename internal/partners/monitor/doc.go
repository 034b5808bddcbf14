// Package monitor checks a choreography's live traffic. It puts the reports of
// any number of sensors in time order, gives them to the verifier, and keeps
// both in a store. Like the engine that drives it, it is pure.
//
// A [Monitor] checks one choreography. A [Station] is a peer's monitors together
// with the forwarding of what its own sensors report.
//
// # Order
//
// A sensor reports a message twice: as under way when it stamps it, and again
// when it knows whether it was delivered. The first report keeps the message's
// place, so a request is checked before the calls that were made to serve it.
//
// Reports come as letters, in order. A roll call asks a peer for the time on its
// clock, so when the answer arrives, so has all that its sensors stamped before.
// The earliest of the answers is the horizon. The monitor checks up to that, and
// lets deadlines pass only up to it. Its verdicts therefore depend on the traffic
// alone, and not on which peer was down, or for how long.
package monitor
