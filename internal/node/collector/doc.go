// Package collector sets Go's garbage collector for a program that is a peer.
//
// A peer's live heap is a few megabytes, so under load Go would collect it about
// every sixty processes. A fixed, higher GOGC would mend that, but would also
// multiply a large heap, and let an idle peer fill up with garbage.
//
// The collector belongs to the program, so only a main package may use this one.
package collector
