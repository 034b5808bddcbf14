// Package scenario reads, writes and plays scenario files.
//
// The format is the [Scenario] type, by reflection: a field's key is its name
// with a small first letter, and the fields of an embedded struct count as the
// outer one's. So a new field in a [world.Setup] needs no code here. Its "sim"
// tag may list:
//
//	required             it must be given
//	signed               it may be negative
//	peer, service, step  it names one that the scenario has
//	process              it is an index into the processes
//	-                    it is not part of the format
//
// Every float64 is a probability.
package scenario
