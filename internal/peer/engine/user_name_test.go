package engine

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

func TestTasksAreFoundWhateverSpaceIsAroundTheirUsersName(t *testing.T) {
	r := newRig(t, "a")
	r.offer("a", func(p *directory.Profile) { p.Users = []string{" ann"} })
	r.run(`steps: [{id: q, ask: {user: ann}}]`)
	r.run(`steps: [{id: q, ask: {user: "ann "}}]`)
	tasks, _, err := r.cores["a"].Tasks(status.Query{User: " ann ", Limit: 10})
	require.NoError(t, err)
	assert.Len(t, tasks, 2)
	r.must("a", func(e *Engine) error {
		return e.Network().Amend(func(d *directory.Directory) error { return d.Logout("ann ") })
	})
	tasks, _, err = r.cores["a"].Tasks(status.Query{Limit: 10})
	require.NoError(t, err)
	assert.Empty(t, tasks)
}
