package directory

import (
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
)

// Gossip is the directory's part of a frame.
type Gossip struct {
	Sum    uint64       `cbor:"10,keyasint,omitempty"` // see [Directory.Sum]
	Stamps []Stamp      `cbor:"11,keyasint,omitempty"` // sent where the sums differ
	Cards  []SignedCard `cbor:"12,keyasint,omitempty"`
}

// A Stamp says which version of a card a peer has.
type Stamp struct {
	_       struct{} `cbor:",toarray"`
	Peer    ident.Peer
	Version uint64
}

// Sum returns a checksum of all stamps. Two peers whose sums agree have the same
// cards, which is the usual case and costs eight bytes to find out.
func (d *Directory) Sum() uint64 { return d.sum }

// weight is a card's share of the sum. Shares are added, so that one card can be
// replaced without going through the others.
func (d *Directory) weight(k *Card) uint64 {
	if d.removed[k.Peer()] {
		return 0
	}
	z := (uint64(k.Peer()) + k.Version) * 0x9e3779b97f4a7c15
	return (z ^ z>>32) * uint64(k.Peer())
}

// Stamps returns those of all the cards that this peer would pass on.
func (d *Directory) Stamps() (stamps []Stamp) {
	for _, peer := range d.Peers() {
		if !d.removed[peer] {
			stamps = append(stamps, Stamp{Peer: peer, Version: d.cards[peer].Version})
		}
	}
	return stamps
}

// NewerThan returns the cards that a peer with those stamps lacks.
func (d *Directory) NewerThan(stamps []Stamp) (cards []SignedCard) {
	theirs := make(map[ident.Peer]uint64, len(stamps))
	for _, s := range stamps {
		theirs[s.Peer] = s.Version
	}
	for _, ours := range d.Stamps() {
		if ours.Version > theirs[ours.Peer] {
			cards = append(cards, d.cards[ours.Peer].signed)
		}
	}
	return cards
}

// Merge takes a card that has come from a member, if it is news. The error says
// why a card was ignored that should not have been sent.
func (d *Directory) Merge(from ident.Peer, signed SignedCard) error {
	old := d.cards[signed.Peer]
	if old != nil && old.Version >= signed.Version || d.removed[signed.Peer] {
		return nil
	}
	k, err := signed.open()
	switch {
	case err != nil:
		return fmt.Errorf("a malformed card was ignored: %w", err)
	case len(signed.Body) > maxCardBytes || old == nil && len(d.cards) >= maxCards:
		return fmt.Errorf("the card of %s was ignored: it is too large, or there are too many", k.ID)
	case !d.config.Keys.Verify(k.ID, statement(signed.Body), signed.Signature):
		return fmt.Errorf("the card of %s was ignored: its signature is wrong", k.ID)
	case signed.Peer == d.me:
		// This peer was restored, and others have a card that it signed after the
		// backup. They would ignore any with a lower version.
		d.publishAbove(k.Version)
	default:
		d.adopt(k, from)
	}
	return nil
}
