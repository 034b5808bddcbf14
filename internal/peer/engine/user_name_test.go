package engine

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

func TestTasksAreFoundWhateverSpaceIsAroundTheirUsersName(t *testing.T) {
	r := newRig(t, "a")
	tasksOf := func(user string) (tasks []agent.Task) {
		r.must("a", func(e *Engine) (err error) {
			tasks, _, err = e.Tasks(status.Query{User: user, Limit: 10})
			return err
		})
		return tasks
	}
	r.offer("a", func(p *directory.Profile) { p.Users = []string{" ann"} })
	r.run(`steps: [{id: q, ask: {user: ann}}]`)
	r.run(`steps: [{id: q, ask: {user: "ann "}}]`)
	assert.Len(t, tasksOf(" ann "), 2)
	r.must("a", func(e *Engine) error {
		return e.Network().Amend(func(d *directory.Directory) error { return d.Logout("ann ") })
	})
	assert.Empty(t, tasksOf(""))
}
