package kit

import (
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
)

// An Example is a group of peers with their services, and what runs on them.
type Example struct {
	// Files holds the definitions, and peers/NAME.yaml for each peer.
	Files fs.FS
	// Home names the peer to submit to.
	Home string
	// Services are named PEER/SERVICE.
	Services map[string]Service
	// Partners, in an example of a choreography, stand in place of Services. Files
	// then holds model.yaml.
	Partners func(Addresses) Partners
}

var examples = map[string]func() Example{}

// AddExample is called by the package of each example as it is imported. So
// those packages export nothing, and are no part of Sojourn's API.
func AddExample(name string, build func() Example) { examples[name] = build }

// Examples returns the names of those that have been imported, sorted.
func Examples() []string { return slices.Sorted(maps.Keys(examples)) }

// NewExample returns one of [Examples], with its services in their first state.
func NewExample(name string) Example {
	build := examples[name]
	if build == nil {
		panic("the package of the example " + name + " is not imported")
	}
	return build()
}

// Peers returns the names of the example's peers.
func (e Example) Peers() ([]string, error) {
	names, err := fs.Glob(e.Files, "peers/*.yaml")
	for i, name := range names {
		names[i] = strings.TrimSuffix(path.Base(name), ".yaml")
	}
	return names, err
}
