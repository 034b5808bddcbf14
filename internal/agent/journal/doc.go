// Package journal is the record of what a branch has done, as a graph of causes.
//
// Each [Entry] stands for an effect, such as a call that a service has carried out,
// and names the entries that came before it. Parallel branches make parallel chains,
// and a join makes an entry that follows them all. Undoing a process is a walk through
// this graph from its end: an effect is undone once all that followed it is.
//
// An entry is small, because it travels. The input and the output of a call stay with
// its provider, where its undo has to run anyway.
//
// Package branch adds the entries, and package undo decides their fates.
package journal
