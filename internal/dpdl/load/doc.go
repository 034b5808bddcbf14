// Package load turns the text of users' files into what the engine runs: a graph,
// a choreography, or values. Every error is a [process.Problems].
package load
