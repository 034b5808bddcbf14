// Package agent describes a running process as a program sees it.
//
// A process runs as an agent: data that travels to the [Peer] that offers its
// next service, clones for parallel branches, and merges at joins. A [Status]
// says where each branch waits and what has been done, and a [Task] is a
// question that a branch has put to a person.
//
// Package node returns these types, and has an alias for each. They marshal to
// the JSON of the command line and the HTTP API.
package agent
