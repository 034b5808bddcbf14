// Package status turns what a peer has of a process into what people see: its state,
// what each branch waits for and how to end that wait, its trail, and how far each
// step has got.
//
// It only reads. The engine collects a [Process] from its records, and a [View] puts
// that into words. No decision of the engine depends on those words.
//
// Home hears of the branches on other peers through rows (row.go), which an agent
// sends when it has stayed somewhere for a moment. They may be late or lost, so a
// status is always the latest that is known, and not always the truth.
package status
