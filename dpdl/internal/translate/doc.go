// Package translate makes a definition of a drawn process.
//
// It works on one scope at a time, in four passes:
//
//  1. Shorthands, such as links and event subprocesses, are spelt out.
//  2. Each variable that a decision reads is given something that writes it.
//  3. Nodes are lowered to a graph of steps, which may have cycles.
//  4. Each cycle, and all that a compensation undoes, is folded into one step.
//     What is left has no cycle, and is a list of steps with transitions.
//
// A model passes tokens, and may run a node once for each; DPDL runs a step once,
// when all its inputs are known. The two agree while no two tokens share a path.
// Where they might, and wherever else the meaning changes, there is a warning.
package translate
