// Package sensor is a reverse proxy that reports the messages which pass it.
//
// Traffic never waits for a report: a [Sensor] copies the start of each body as
// it streams by, and leaves its reports in a [Spool], which the peer empties
// into its store at the start of each batch.
package sensor
