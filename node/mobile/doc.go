// Package mobile is a Sojourn peer for Android and iOS apps, in the types that
// gomobile can bind. It is package node with JSON text for lists and objects,
// and milliseconds for times.
//
// Every method may be called from any thread, and most wait for the disk or the
// network, so keep them off the main one. Callbacks come on threads of the
// peer's own, and may call the peer.
//
// Only an error's text reaches the app, so it begins with a code and a colon:
// invalid, not-found, wrong-state, unreachable, timeout, busy, full, locked,
// damaged, stopping or internal.
package mobile
