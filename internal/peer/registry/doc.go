// Package registry has a peer's records of processes, and of the agents in its
// custody. It loads them when they are needed, writes what a batch has changed, and
// drops them from memory again. It decides nothing.
//
//   - A [Process] is what the peer knows of one as a whole. keys.go lists its records.
//   - A [Resident] is an agent that is here, with how it is parked.
//   - A [Note] says where an agent went from here.
//
// Whoever changes a process's [Header] calls [Process.Change], and whoever changes an
// agent calls [Resident.Edit]. Both are then written once, by [Table.Save], so a step's
// result and the next step's intent share one write.
package registry
