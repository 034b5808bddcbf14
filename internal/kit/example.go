package kit

import (
	"io/fs"
	"path"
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

// Peers returns the names of the example's peers.
func (e Example) Peers() ([]string, error) {
	names, err := fs.Glob(e.Files, "peers/*.yaml")
	for i, name := range names {
		names[i] = strings.TrimSuffix(path.Base(name), ".yaml")
	}
	return names, err
}
