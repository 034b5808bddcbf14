// Package steady is a peer's own time. It counts sleep, ignores jumps of the date,
// and goes on across restarts, so a stored deadline never needs correcting.
//
// No two peers share it. A time that travels is shifted by the difference between
// the two clocks, so what arrives is the time that remains.
package steady
