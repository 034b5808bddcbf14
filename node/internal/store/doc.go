// Package store keeps a peer's state in one bbolt file: ordered keys, changed
// in durable transactions.
//
// bbolt trusts its file, and panics or faults on a bad one. This package turns
// that into [ErrDamaged], and adds a checksum to each record, since bbolt has
// none for data. [Open] checks a small store whole; in a large one, damage is
// found by the transaction that touches it. Nothing is written after that.
//
// bbolt also says nothing when it falls back on an older commit, or has lost its
// mapping. This package reports the first as a [Recovery], and repairs the second.
//
// A store names the [Format] of its records. One of an earlier format is opened,
// checked and copied as it is, and only [DB.Migrate] brings it up to date.
package store
