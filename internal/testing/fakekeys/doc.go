// Package fakekeys signs and seals as a peer's keys do, quickly and with no
// security at all. It is for the simulator and for tests.
package fakekeys
