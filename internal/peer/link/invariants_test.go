package link

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachInvariantOfALinkCanBeBroken(t *testing.T) {
	for invariant, damage := range map[string]func(*Link){
		"ledger 1": func(l *Link) { l.Acked.Number = 4 },
		"ledger 2": func(l *Link) { l.Taken.Number = 1 },
		"link 1":   func(l *Link) { l.tidied = 2 },
		"link 2":   func(l *Link) { l.sent = 4 },
		"link 3":   func(l *Link) { l.up = false },
	} {
		l := &Link{ledger: ledger{Posted: 3, Acked: Mark{Number: 1, Run: 1}}, up: true, heard: true, sender: sender{sent: 2}, tidied: 1}
		require.NoError(t, l.Valid(), invariant)
		damage(l)
		assert.ErrorContains(t, l.Valid(), invariant+":")
	}
}
