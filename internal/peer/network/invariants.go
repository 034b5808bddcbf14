package network

import "fmt"

// Valid returns the first invariant that any link breaks.
func (n *Network) Valid() error {
	for _, r := range n.inOrder {
		if err := r.link.Valid(); err != nil {
			return fmt.Errorf("%w; on the link to %s", err, n.Label(r.link.Peer()))
		}
	}
	return nil
}
