// Package observer reads from a simulated peer all that its users can read, and
// checks that those views agree with each other and with the world. It also makes
// requests that the peer has to refuse.
//
// It uses only what a driver may call, and never looks into a store.
package observer
