package placement

import (
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/peer/directory"
)

// Outdated returns why the owner of a card may have no part in the agent's process
// until it is upgraded, or "".
func (c Chooser) Outdated(k *directory.Card) string {
	// bugpoint: lacks-feature
	if name := k.Features.Lacks(c.Agent.Features); name != "" {
		return fmt.Sprintf("lacks the feature %q and must be upgraded", name)
	}
	return ""
}

// current returns those of cards that are not [Chooser.Outdated], and what to add to
// the reason for a wait if any is.
func (c Chooser) current(cards []*directory.Card) (_ []*directory.Card, why string) {
	return slices.DeleteFunc(cards, func(k *directory.Card) bool {
		lack := c.Outdated(k)
		if lack != "" {
			why = ": " + c.Group.Label(k.Peer()) + " " + lack
		}
		return lack != ""
	}), why
}
