// Package batch is the loop that runs a peer's engine. The daemon and the
// simulator both use it, so what the simulator finds out about crashes, full
// disks and restored backups is true of the daemon.
//
// A batch is whatever events have gathered, told to the engine in one transaction
// of the store. A driver queues events, calls [Loop.Step] when it has some or the
// loop is due, and then acts on the [Result]: it sends the frames, starts the
// calls and answers the requests. The loop keeps three rules for it.
//
//  1. Nothing leaves before the commit. Step returns an output only once the
//     batch is durable, and that alone makes a crash at any point safe.
//  2. After a failed commit the engine's memory is ahead of the store, so the
//     engine is dropped, as in a crash, and a new one starts from what is stored.
//     Until one can, the peer is in an outage: it refuses to be told anything,
//     and still answers questions.
//  3. A store that is known to be older than the peer's last run has its work
//     held for a person, in the same commit that starts the engine.
//
// The package is pure: its clock and its store are the driver's.
package batch
