// Package definitions keeps the definitions of the processes on a peer. Each is
// stored once, under its hash, for as long as any process uses it, and the most
// recent are kept in memory compiled.
package definitions
