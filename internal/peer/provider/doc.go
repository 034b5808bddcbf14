// Package provider is a peer's side of the calls to its own services: what a driver
// is asked to call and answers (call.go), the record that is kept of each effect
// (effect.go), how many calls may be open at once (lanes.go), and when one is
// repeated (repeat.go).
//
// A call is written down before it is made, and repeated with the same key until its
// outcome is known. So a service that honours keys acts once, wherever its peer crashes.
package provider
