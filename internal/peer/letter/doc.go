// Package letter has the messages that the engines of two peers exchange about a
// process. Package link carries them, and the engine's deliver.go acts on them.
//
// These types are the peer protocol, so docs/compatibility.md says how they may change.
package letter
