// Package shrink cuts a scenario that fails down to one that is small and fails
// in the same way. It tries one cut at a time, keeps each that leaves the failure
// in place, and stops when none does.
package shrink
