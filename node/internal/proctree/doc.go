// Package proctree runs a command so that it can be killed together with every
// process that it starts, and so that all of them die if this program does.
//
// Commands are often wrappers: a script, "npm run" or "uv run" starts a child that
// does the work. To kill the wrapper alone would let that child act after its
// step has been undone.
//
// On Windows a job object holds the tree. On Unix a process group does, and a
// watchdog kills it should this program die. On Linux the watchdog also finds the
// processes that have left the group, by a mark in their environment.
//
// Each [Start] must be followed by [Tree.Kill], [Tree.Prune] or [Tree.Release]. The
// first of these counts, and a later one only waits for it.
package proctree
