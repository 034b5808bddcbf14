// Package engine runs the agents of one peer. It starts no goroutine, reads no clock
// and does no I/O but through the store that it is given. Package batch drives it,
// for the daemon and the simulator alike:
//
//	e.Begin(tx, now)
//	e.Submit(…), e.Result(…), e.Network().Receive(…)   // whatever has gathered
//	out := e.Flush()
//	commit tx, and only then act on out
//
// A driver gives exactly one result for each call, and uses an engine from one
// goroutine at a time. Frames may be lost, repeated or reordered, but must come from
// the member that the driver says.
//
// The engine has the rules that involve an agent and anything else. All that can stand
// alone is in the packages that engine.go assembles, and none of them imports this one.
// docs/glossary.md explains the words.
//
// # Reading order
//
// Start with engine.go, which is the batch. Then follow one process:
//
//	submit               it is given an id and a root agent
//	advance              the loop that runs an agent until it waits, leaves or ends
//	bind, work, result   a call finds its provider, is made, and is answered
//	custody, mail        the agent moves to another peer, in a letter
//	deliver, orders      a letter is acted on, and an order finds its agent
//	wake                 an agent that has waited on disk runs again
//	fork                 it sends out clones, and waits for them
//	ending               home learns the outcome
//
// Each of the rest adds one thing to that, and can be read alone:
//
//	people       requests, tasks, input
//	status       progress, inquiry, view
//	leaving      drain
//	lost peers   abandon, janitor, end_query
//	restores     hold, catch_up
//	the guard    guarded (the holder's side), guard, guard_requests, takeover
//	isolation    isolate, probe, reopen
//	partners     partners
package engine
