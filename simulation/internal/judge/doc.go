// Package judge checks a run against the guarantees. It judges by the ledger
// that the services kept and by the status that users see, and never looks
// inside an agent.
//
// It tells the instances of a step inside a loop or an each apart by the list
// "round" in their input. Without that, checks that compare instances leave
// such steps out.
package judge
