// Package memstore has the simplest store that a core or a monitor can be tested on.
package memstore
