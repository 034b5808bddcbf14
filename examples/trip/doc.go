// Package trip is an example: a flight and a room are booked on two peers at
// once and paid for on a third, or both are cancelled.
package trip
