// Package simulation tests processes, and the engine itself, against failure.
// It runs the core that real peers run, many at once in one thread, on a virtual
// clock, network and disk. Days pass in milliseconds, and one scenario with one
// seed always gives the same run.
//
// [Load] reads a scenario file, and [Random] gives a scenario that invents a
// process, peers and faults for each seed. [Scenario.Run] plays many seeds and
// checks each against the engine's guarantees and the file's expectations. For a
// seed that fails, [Scenario.Trace] shows what happened and [Scenario.Shrink]
// cuts the scenario down to what it takes to fail.
//
// docs/simulator.md describes the file format and the checkers.
package simulation
