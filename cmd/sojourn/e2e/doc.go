// Package e2e holds the tests that run real sojourn daemons, kill them, and
// judge by what their services recorded. It has no other code.
package e2e
