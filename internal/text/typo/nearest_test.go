package typo

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNearest(t *testing.T) {
	known := []string{"id", "if", "call", "steps", "timeout", "parallel", "maxDuration", "y"}
	for word, want := range map[string]string{
		"clal": "call", "step": "steps", "timout": "timeout", "aprallle": "parallel", "MAXDURATION": "maxDuration",
		"ix": "id", "x": "", "": "", "banana": "", strings.Repeat("a", 1<<20): "",
	} {
		assert.Equal(t, want, Nearest(word, known))
		slices.Reverse(known)
		assert.Equal(t, want, Nearest(word, known))
	}
}

func TestAHinterStopsOnceItHasCostTooMuch(t *testing.T) {
	var h Hinter
	many := append(slices.Repeat([]string{strings.Repeat("x", 1000)}, 600), "steps")
	for _, want := range []string{`; did you mean "steps"?`, `; did you mean "steps"?`, ""} {
		assert.Equal(t, want, h.Hint("stpes", func() []string { return many }))
	}
}
