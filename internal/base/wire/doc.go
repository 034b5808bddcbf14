// Package wire is the one CBOR dialect of everything that is stored or sent:
// deterministic when written, and bounded when read.
package wire
