package choreography

import (
	"reflect"
	"slices"
)

// A place says how far a node has come. It is never changed, so readings share
// places. A nil place is a node that has not begun.
type place struct {
	_ struct{} `cbor:",toarray"`
	// At is the current child of a sequence, the chosen one of a choice, or ended.
	At int
	// Since is when an interaction that waits for its response was requested.
	Since int64
	// Parts are the places of all branches of a parallel, or of the one current child.
	Parts []*place
}

const ended = -1

// over is the place of every node that has ended.
var over = &place{At: ended}

func (p *place) over() bool { return p != nil && p.At == ended }

// inside returns the place of a node whose child with the index at has come to part. It
// makes the place and its Parts in one allocation.
func inside(at int, part *place) *place {
	both := &struct {
		place
		parts [1]*place
	}{parts: [1]*place{part}}
	both.At, both.Parts = at, both.parts[:]
	return &both.place
}

// current returns the child that a sequence, choice or workunit is in.
func (p *place) current() (int, *place) {
	if p == nil {
		return 0, nil
	}
	return p.At, p.Parts[0]
}

func (p *place) branch(i int) *place {
	if p == nil {
		return nil
	}
	return p.Parts[i]
}

func (p *place) equal(q *place) bool {
	return p == q || p != nil && q != nil && p.At == q.At && p.Since == q.Since && slices.EqualFunc(p.Parts, q.Parts, (*place).equal)
}

// fits reports whether a place that was read from storage can be one of n.
func (p *place) fits(n *node) bool {
	switch {
	case p == nil || p.over():
		return true
	case n.kind == Parallel:
		return slices.EqualFunc(p.Parts, n.children, (*place).fits)
	case n.kind == Interaction:
		return true
	}
	return len(p.Parts) == 1 && 0 <= p.At && p.At < len(n.children) && p.Parts[0].fits(n.children[p.At])
}

// values holds the variables by slot. It is copied to be changed.
type values = []any

func sameValues(a, b values) bool { return len(a) == 0 || &a[0] == &b[0] || reflect.DeepEqual(a, b) }

// union returns the values of both sets, without repeats. It changes neither, and
// allocates only if both have something to add.
func union(set, more []values) []values {
	if len(set) == 0 {
		return more
	}
	set = slices.Clip(set)
	for _, v := range more {
		if !slices.ContainsFunc(set, func(w values) bool { return sameValues(v, w) }) {
			set = append(set, v)
		}
	}
	return set
}

// A reading is one way to explain the messages so far.
type reading struct {
	_      struct{} `cbor:",toarray"`
	Place  *place
	Values values
}

func addReadings(set []reading, more ...reading) []reading {
	for _, r := range more {
		if len(set) <= maxReadings && !slices.ContainsFunc(set, func(s reading) bool { return r.Place.equal(s.Place) && sameValues(r.Values, s.Values) }) {
			set = append(set, r)
		}
	}
	return set
}
