package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/node"
)

func TestASharedNameIsToldOnce(t *testing.T) {
	neverSeen, board := node.Peer{}, node.Peer{Name: "board"}
	assert.Equal(t, []string{"board"}, sharedNames([]node.Peer{board, neverSeen, {Name: "hub"}, board, neverSeen, board}))
}
