package process

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAPathIsAtTheNearestPartThatWasWritten(t *testing.T) {
	source := Source{"": {1, 1}, "with": {2, 3}, "with.name": {3, 5}}
	for path, want := range map[string]Pos{"with.name": {3, 5}, "with.name.0.x": {3, 5}, "with.names": {2, 3}, "if": {1, 1}, "": {1, 1}} {
		assert.Equal(t, want, source.At(path), path)
	}
	assert.Zero(t, Source(nil).At("with.name"))
}

func TestEachProblemHasALine(t *testing.T) {
	assert.EqualError(t, Problems{{Message: "nowhere"}, {Pos{2, 3}, "here"}}, "nowhere\n2:3: here")
}

func TestALimitIsRefusedByName(t *testing.T) {
	assert.EqualError(t, &LimitError{Name: "steps", Max: 10}, "over the limit steps (10)")
}
