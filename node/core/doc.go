// Package core is one peer as a state machine.
package core
