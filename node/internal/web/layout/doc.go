// Package layout places the boxes of an acyclic graph in layers, top to bottom.
//
// It follows Sugiyama: each box goes below all that lead to it, an edge that
// passes a layer takes a slot in it, sweeps reorder the layers to remove
// crossings, and each box then moves as near to its neighbours as that order allows.
package layout
