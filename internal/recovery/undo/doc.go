// Package undo decides what a failure undoes, in which order, and what runs
// next. There is one mechanism, whatever failed and whatever it was part of:
//
//  1. Verdict. The failure climbs the scopes around its step until one absorbs
//     it; the process always does. The agent whose territory holds a scope is
//     the one that decides for it, so a clone passes up what it cannot decide.
//  2. Halt. The clones that run any part of the failed scopes are recalled, and
//     bring their journals back.
//  3. Plan. The effects of those scopes are marked: to be undone by their
//     service, to be replaced by undo steps, or to be kept.
//  4. Sweep. An effect is undone once all that followed it is. A chain is
//     walked by the agent itself; where the reversed journal forks, clones are
//     lent its parts. Effects that no absent clone can have followed are undone
//     without waiting for step 2.
//  5. Sequel. The scopes run again, or are skipped, or the process ends.
//
// The verdict is in verdict.go and cascade.go, the halt and the sequel in
// recovery.go, the plan in plan.go, rerun.go and regroup.go, and the sweep in
// sweep.go and followup.go.
//
// Another process can force a back-out too (redo.go). That is a retry of a step's
// tail, which is the step and all that follows it, and needs no verdict.
//
// Commits and confirmations are sweeps too, with another verb and no order.
//
// All state lives in the agent, so a back-out survives whatever an agent does.
// The package is pure.
package undo
