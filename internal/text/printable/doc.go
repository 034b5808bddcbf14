// Package printable keeps users' text from driving a terminal or forging a line
// of a log.
package printable
