package judge_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/simulation/internal/judge"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

func TestChecksOfMembersAndRestoresCanFail(t *testing.T) {
	const replaced, restored = "provider-is-replaced", "restored-archive"
	// relist adds a last roster for the hub.
	relist := func(members, removed []string) func(*world.Record) {
		return func(r *world.Record) {
			r.Rosters = append(r.Rosters, world.Roster{Peer: "hub", Members: members, Removed: removed})
		}
	}
	for _, c := range []struct {
		scenario, want string
		spoil          func(*world.Record)
	}{
		{replaced, "sent to a removed peer", func(r *world.Record) { r.Dealings = []world.Dealing{{Sent: true}} }},
		{replaced, "taken from a removed peer", func(r *world.Record) { r.Dealings = []world.Dealing{{}} }},
		{replaced, "a removal has not lasted", relist([]string{"hub", "new", "old"}, nil)},
		{replaced, "never come to agree", relist([]string{"hub", "new", "other"}, []string{"old"})},
		{replaced, "no longer listed", relist([]string{"hub"}, []string{"old"})},
		{replaced, "wrong or used", func(r *world.Record) { r.Knocks[0].Code = "guess" }},
		{replaced, "wrong or used", func(r *world.Record) { r.Knocks = append(r.Knocks, r.Knocks[0]); r.Knocks[1].Peer = "other" }},
		{replaced, "had expired", func(r *world.Record) { r.Codes[0].Expires = 0 }},
		{replaced, "a good code was refused", func(r *world.Record) { r.Knocks[0].Accepted = false }},
		{restored, "has made calls", func(r *world.Record) { r.Restores[0].Unprompted = 1 }},
		{restored, "still held", func(r *world.Record) { r.Processes[0].HeldInVain = "home" }},
		{restored, "in another way", func(r *world.Record) { r.Processes[0].EndedAs = agent.Compensated }},
	} {
		record, verdict := read(t, "../../testdata/failures/"+c.scenario+".yaml").Play(1, false)
		require.Empty(t, verdict.Violations)
		c.spoil(record)
		var details string
		for _, v := range judge.Check(record).Violations {
			details += v.Detail + "\n"
		}
		assert.Contains(t, details, c.want)
	}
}
