// Package cel reads CEL into the tree that cel-go evaluates.
//
// It stands in for cel-go's generated parser for two reasons. That one takes up
// to 170 µs a byte, since it resolves each negative number by a search through
// all the brackets around it, where this one makes a single pass. And its names
// are ASCII, where these may be in any script. In all else the two must agree,
// which a fuzz test checks.
//
// The package is pure: it does no I/O and reads no clock.
package cel
