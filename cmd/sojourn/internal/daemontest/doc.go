// Package daemontest runs the sojourn binary as real daemon processes on
// loopback, for tests.
//
// A test drives the peers through the command line, as a user would. Their
// services are HTTP endpoints in the test's own process, which record every
// call, and that record is what the test judges by. Nothing here reaches into
// a daemon, and the binary is the one that ships.
package daemontest
