// Package traffic makes up conversations between a buyer and a seller, plays the
// sensors that report them, and says what a monitor has to make of them.
//
// The measure is the offline verifier, given the records that the sensors have made
// durable. It knows nothing of peers, letters or outages, so a monitor that agrees
// with it has given verdicts that depend on the traffic alone.
package traffic
