package main

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/internal/examples/kit"
)

func TestDemoFailsWhenTheServicesTellAnotherStory(t *testing.T) {
	// With a card that never refuses, the second trip completes too.
	script := demoScript()[:1]
	script[0].example.Services["laptop/charge-card"] = kit.Register("receipt")
	assert.ErrorContains(t, runDemo(t.Context(), io.Discard, script), "should be compensated")

	script = demoScript()[:1]
	script[0].scenes[0].standing = []string{"airline/book-flight"}
	assert.ErrorContains(t, runDemo(t.Context(), io.Discard, script), "hotel/book-room laptop/charge-card] standing")
}
