// Package document reads the YAML and JSON that people write, and says where
// they went wrong.
//
// [Parse] turns a file into a tree of [Node] values that know their places. A
// [Reader] takes typed values from that tree and collects every problem, so a
// caller reads straight through and checks for errors once, at the end.
//
// Plain scalars follow the YAML 1.2 core schema: no, on and dates are text.
// Time and memory are linear in the size of the file, aliases included.
//
// The package is pure: it does no I/O and reads no clock.
package document
