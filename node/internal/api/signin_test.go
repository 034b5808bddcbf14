package api

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestPassesExpireAndAreBounded(t *testing.T) {
	var p passes
	now := time.Now()
	first := p.issue(now, time.Minute)
	assert.True(t, p.check(now.Add(time.Minute-time.Second), first, false))
	assert.False(t, p.check(now.Add(time.Minute), first, false))

	second := p.issue(now, time.Minute)
	for range maxPasses - 1 {
		p.issue(now, time.Minute)
	}
	assert.Len(t, p.held, maxPasses)
	assert.False(t, p.check(now, first, false))
	assert.True(t, p.check(now, second, false))
}
