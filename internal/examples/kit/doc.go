// Package kit is what the examples share: an HTTP server that makes plain
// functions safe to call from Sojourn, and a way to run a group of peers on
// one machine.
//
// It is sample code to read and to copy from, and not a stable API.
package kit
