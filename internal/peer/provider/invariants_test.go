package provider

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachInvariantOfAnEffectCanBeBroken(t *testing.T) {
	for invariant, damage := range map[string]func(*Effect){
		"effect 1": func(e *Effect) { e.At = 0 },
		"effect 2": func(e *Effect) { e.Late = true },
		"effect 3": func(e *Effect) { e.Traits.Silent = true },
		"effect 4": func(e *Effect) { e.Traits.Doubtful = true },
	} {
		record := Effect{At: 1}
		require.NoError(t, record.Valid(), invariant)
		damage(&record)
		assert.ErrorContains(t, record.Valid(), invariant+":")
	}
}
