package proctree

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEndings(t *testing.T) {
	for status, want := range map[int]Ending{-1: Died, 1: Exited, 124: Unclear, 128: Exited, 137: Unclear, 139: Unclear, 255: Exited} {
		assert.Equal(t, want, unixEnding(status), status)
	}
	for code, want := range map[uint32]Ending{
		1: Unclear, 2: Exited, 3: Unclear, 75: Exited, 0xFFFFFFFF: Unclear, 0xFFFFFFFE: Exited,
		0xC0000005: Died, 0xC000013A: Died, 0xE0434352: Died, 0x80000003: Died, 0x40010004: Died,
	} {
		assert.Equal(t, want, windowsEnding(code), "%#x", code)
	}
}
