//go:build !linux

package main

// heedMemoryLimit does nothing: only Linux counts the heap against the limit on data.
func heedMemoryLimit() {}
