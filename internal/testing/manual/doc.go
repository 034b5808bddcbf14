// Package manual reads the project's pages for the tests that keep them true.
//
// Each fenced block has a [Kind], which says what checks it:
//
//   - cmd/sojourn/e2e types the sh and console blocks of a page into real
//     shells, in order, and compares what they print with what the page shows;
//   - cmd/sojourn parses every sojourn command line, also those in prose;
//   - docs loads the files, finds the Go in compiled examples, and fails for a
//     block of no known kind, unless docs/testdata/excused.txt has a reason for it.
//
// A page steers them with little:
//
//	```yaml file=NAME on=DEVICE   the block is saved, where that device's shell is
//	DEVICE$ COMMAND               a prompt; each device has a network namespace
//	COMMAND  # exits 1            the exit status, where no output is shown
//	…                             in output: any lines, or any text within one
//	word…                         any word, which later commands may use
//
// Process ids, dates and times of day stand for any such. A text block right
// after an sh block is its output.
package manual
