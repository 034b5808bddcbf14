// Package branch is the state of a process as it travels, and its forward steps.
//
// An agent walks a range of a [graph.Graph], its territory. While one thing
// is ready it does that thing itself, wherever the thing must be done. When
// several are, it gives each to a clone, with the nodes that only that one
// leads to, and waits for the clones at one peer, its sync point. Clones fork
// in the same way, so a running process is a tree of agents:
//
//	root         A ─┬──────────────┬─ D     waits at the sync point
//	  clone         ├─ B1 ─ B2 ────┤        territory B1..B2
//	  clone         └─ C ──────────┘        territory C
//
// Territories nest and never overlap, so every node has one agent that may run
// it. No edge enters a territory but at its first node, so a clone never waits
// for anyone except its own clones. Every effect is in the journal of exactly
// one agent, and moves up the tree as clones return.
//
// The agent's variables are its board. A body is a list of steps inside another
// step, such as a loop, which the graph calls its Holder. A contest is a call with
// the key "providers": several are called, and each call is a bid. A gap is a step
// that lies between the members of a transaction without being one.
//
// Read agent.go for the state, visit.go and step.go for the walk, task.go and
// journal.go for calls, and clone.go, report.go and merge.go for the tree.
//
// This package decides nothing about failure; package undo does. It is pure.
package branch
