// Package monitor checks a choreography's live traffic. It puts the reports of
// any number of sensors in time order, gives them to the verifier, and keeps
// both in a store. Like the core that drives it, it is pure.
//
// # Order
//
// A sensor reports a message twice: as under way when it stamps it, and again
// when it knows whether it was delivered. The first report keeps the message's
// place, so a request is checked before the calls that were made to serve it.
//
// Reports come as letters, in order. So when a peer answers a roll call with
// the time on its clock, all that its sensors stamped before has arrived. The
// monitor checks up to the earliest such time, and lets deadlines pass only up
// to it. Its verdicts therefore depend on the traffic alone, and not on which
// peer was down, or for how long.
package monitor
