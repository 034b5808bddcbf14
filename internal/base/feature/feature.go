package feature

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// A Feature is one that a release has.
type Feature struct {
	// Name is on cards and in agents, so it never changes and is never used again.
	Name string
	// Needed reports whether a process with that definition needs the feature. It is nil
	// for one that no process depends on.
	Needed func(*graph.Graph) bool
}

// A List is all the features of a release.
type List []Feature

// Release is that of this release. Format 1 has none.
var Release = List{
	// What the peer tells of a waiting branch has a code, and not only prose.
	{Name: "reason-codes"},
}

// Names returns the list as a card has it.
func (l List) Names() (names Set) {
	for _, f := range l {
		names = append(names, f.Name)
	}
	return names
}

// NeededBy returns the features of a process that begins now.
func (l List) NeededBy(g *graph.Graph) (needs Set) {
	for _, f := range l {
		if f.Needed != nil && f.Needed(g) {
			needs = append(needs, f.Name)
		}
	}
	return needs
}

// A Set has the names of features. Those of a later release may be among them.
type Set []string

// Has reports whether a feature is in the set.
func (s Set) Has(name string) bool { return slices.Contains(s, name) }

// Lacks returns the first of needs that is not in the set, or "".
func (s Set) Lacks(needs Set) string {
	for _, name := range needs {
		if !s.Has(name) {
			return name
		}
	}
	return ""
}
