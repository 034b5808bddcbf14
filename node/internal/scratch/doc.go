// Package scratch lends large buffers that are needed only for a moment.
//
// Go's heap suits these badly. A buffer that is no longer used stays until the next
// collection, the room that it took counts against a limit on the program's data for good,
// and if there is no room for one, the program ends. On Unix a scratch buffer comes straight
// from the system instead, goes back at once, and can be refused with an error.
package scratch
