package graph

import (
	"iter"
	"math/bits"
	"slices"
)

// A NodeSet is a set of one graph's nodes. It takes space for the range that it
// spans, not for the graph. The zero value is empty.
type NodeSet struct {
	base  int // the number of words left out before words[0]
	words []uint64
}

// Add puts n in the set.
func (s *NodeSet) Add(n *Node) { s.or(n.Index/64, 1<<(n.Index%64)) }

func (s *NodeSet) or(at int, word uint64) {
	switch {
	case len(s.words) == 0:
		s.base = at
	case at < s.base:
		s.words = append(make([]uint64, s.base-at), s.words...)
		s.base = at
	}
	for at-s.base >= len(s.words) {
		s.words = append(s.words, 0)
	}
	s.words[at-s.base] |= word
}

func (s NodeSet) word(at int) uint64 {
	if at < s.base || at-s.base >= len(s.words) {
		return 0
	}
	return s.words[at-s.base]
}

// Has reports whether n is in the set.
func (s NodeSet) Has(n *Node) bool { return s.has(n.Index) }

func (s NodeSet) has(i int) bool { return s.word(i/64)&(1<<(i%64)) != 0 }

// Union returns a new set with the nodes of both.
func (s NodeSet) Union(t NodeSet) NodeSet {
	s.words = slices.Clone(s.words)
	for i, word := range t.words {
		s.or(t.base+i, word)
	}
	return s
}

// Contains reports whether every node of t is in s.
func (s NodeSet) Contains(t NodeSet) bool {
	for i, word := range t.words {
		if word&^s.word(t.base+i) != 0 {
			return false
		}
	}
	return true
}

func (s NodeSet) overlaps(t NodeSet) bool {
	for i, word := range t.words {
		if word&s.word(t.base+i) != 0 {
			return true
		}
	}
	return false
}

// Touches reports whether the set has a node numbered first to last.
func (s NodeSet) Touches(first, last int) bool {
	low, high := s.Bounds()
	for i := max(first, low); i <= min(last, high); i++ {
		if s.has(i) {
			return true
		}
	}
	return false
}

// Bounds returns the lowest and highest index, or 0 and -1 for an empty set.
func (s NodeSet) Bounds() (first, last int) {
	if len(s.words) == 0 {
		return 0, -1
	}
	// Neither end word is ever zero.
	end := len(s.words) - 1
	return s.base*64 + bits.TrailingZeros64(s.words[0]), (s.base+end)*64 + bits.Len64(s.words[end]) - 1
}

func (s NodeSet) size() (n int) {
	for _, word := range s.words {
		n += bits.OnesCount64(word)
	}
	return n
}

// Each yields the nodes of set, which belongs to g, in order.
func (g *Graph) Each(set NodeSet) iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		for i, word := range set.words {
			for ; word != 0; word &= word - 1 {
				if !yield(g.Nodes[(set.base+i)*64+bits.TrailingZeros64(word)]) {
					return
				}
			}
		}
	}
}

// setOf returns the nodes and everything that they hold.
func (g *Graph) setOf(nodes []*Node) (set NodeSet) {
	for _, n := range nodes {
		if set.Has(n) {
			continue
		}
		for _, held := range g.Nodes[n.Index : n.Span()+1] {
			set.Add(held)
		}
	}
	return set
}
