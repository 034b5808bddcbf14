// Package judge checks a run against the guarantees. It judges by the ledger
// that the services kept and by the status that users see, and never looks
// inside an agent.
//
// Each case in which a check is skipped or softened is an [Exemption] in the
// table in exemptions.go, which quotes the manual.
//
// It tells the instances of a step inside a loop or an each apart by the list
// "round" in their input. Without that, checks that compare instances leave
// such steps out.
package judge
