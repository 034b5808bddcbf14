// Package memstore has the simplest store that an engine or a monitor can be tested on.
package memstore
