// Package ident has the names by which peers, processes, branches and effects are
// known in records and messages, and the keys that vouch for a peer's name.
package ident
