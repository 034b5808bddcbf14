// Package kv is how pure code reaches a peer's store: an ordered map of records,
// inside the transaction of the present batch.
//
// Each package that stores anything owns the keys that begin with its letters, and
// lists them as constants named key…. A test in internal/testing/structure shows that no
// two packages share one. Keys that begin with "x" belong to the driver.
package kv
