// Package engine is one peer as a state machine. It starts no goroutine, reads no
// clock and does no I/O but through the [Store] that it is given. The daemon
// and the simulator drive the same code.
//
// A driver repeats one batch for as long as it runs:
//
//	tx := begin a transaction
//	c.Begin(tx, now)
//	c.Receive(…), c.Result(…), c.Link(…), c.Submit(…)   // whatever has gathered
//	out := c.Flush()
//	commit tx
//	send out.Frames, start out.Calls, answer the requests, sleep up to out.Wake
//
// Its duties:
//
//  1. Nothing leaves before the commit: no frame, no call, and no answer to a
//     request. That alone is what makes a crash at any point safe.
//  2. If the commit fails, drop the output and the Engine, and stop its calls.
//     Make a new one, with a new Seed, and tell it which links are up.
//  3. Give exactly one Result for each Call.
//  4. Tell it of links as they come and go. Frames may be lost, repeated or
//     reordered, but must come from the member that the driver says.
//  5. Use it from one goroutine at a time.
//
// # Custody
//
// Whatever must not be lost travels as a letter. A letter is committed to the
// sender's outbox under the link's next number, and is sent until the receiver
// acknowledges that number, which it does after committing it together with the
// letter's consequences. Letters on one link are taken in order and once. An
// agent is handed over in a letter, so it has one holder, and an order sent
// after it on the same link always finds it or the note of where it went next.
//
// # Reading order
//
// Start with core.go, the batch, and keys.go, all that is stored. Then follow
// one process:
//
//	submit                 it is given an id, a header (instance) and a root agent (resident)
//	advance                the loop that runs an agent until it waits, leaves or ends
//	bind, work, result     a call finds its provider, is made, and is answered
//	custody, letter        the agent moves to another peer
//	link, frame, receive   letters cross a link, in order and once
//	deliver, orders        a letter is acted on; an order finds its agent
//	parking, timers        an agent waits on disk
//	fork                   it sends out clones, and waits for them
//	work (chore)           after a failure it follows up its journal, as package recovery says
//	ending, retention      home learns the outcome, and in time all forget
//
// Each of the rest adds one thing to that, and can be read alone:
//
//	people         requests, tasks, answers, presence
//	status         progress, status, inquiry, list, standings, activities, queues
//	the group      card, directory, peers, membership, drain
//	trust          origin, definitions, quarantine
//	couriers       parcel, courier
//	lost peers     abandon, janitor, doubt
//	the guard      ward, cut, guard, plea, takeover
//	isolation      claim, conflict, isolate, probe, reopen
//	partners       coordinate*, sensing, monitoring, embedded_tie
package engine
