// Package node embeds a Sojourn peer in a Go program.
//
// [Open] starts a peer on a home folder. [Node.Handle] offers a service,
// [Node.Submit] starts a process, and [Node.Wait] follows it to its end,
// wherever it goes. The daemon "sojourn peer" is this package and little else,
// so the command line works on an embedded peer too.
//
// A method that changes anything returns once the change is on disk. If its
// context ends first, the change may still be made.
//
// One goroutine drives the engine. Whatever gathers during one commit forms the
// next, so a lone request waits for no timer and many share one sync.
package node
