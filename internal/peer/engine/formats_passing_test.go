package engine

import (
	"maps"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/testing/formats"
)

const passingFile = "passing.cbor.gz"

// A glimpse is the stores of a and b while one of them has a record that is too
// brief or too rare for the kept homes of package node.
type glimpse struct {
	Process string
	Stores  map[string]memory
}

var glimpses = map[string]struct {
	key     string // a pattern
	arrange func(r *rig) (process string)
	check   func(t *testing.T, r *rig, process string) // with the link down
}{
	"an order ahead of its agent": {
		`^p.{26}` + partMail,
		func(r *rig) string {
			r.link("a", "b", true)
			id := r.submit("a", "steps: [{id: one, call: b}]")
			r.batch("b", func(e *Engine) {
				e.route(nil, &letter.Letter{Process: id, Order: &letter.Order{Kind: letter.OrderCancel}})
			})
			return id
		},
		func(t *testing.T, r *rig, id string) {
			r.link("a", "b", true)
			assert.Equal(t, agent.Compensated, r.status("a", id).State)
		},
	},
	"an effect that is kept after the end": {
		`^p.{26}` + partKept,
		func(r *rig) string {
			r.link("a", "b", true)
			id := r.run("steps: [{id: one, call: b}, {id: stop, fail: no}]").ID
			news := &letter.Progress{Kept: []status.Kept{{Kept: journal.Kept{Node: 1, Peer: ident.PeerOf("b"), Reason: "skipped"}}}}
			r.batch("b", func(e *Engine) { e.post(ident.PeerOf("a"), letter.Letter{Process: id, Progress: news}) })
			r.settle()
			return id
		},
		func(t *testing.T, r *rig, id string) {
			assert.Equal(t, []agent.Kept{{Step: "one", Peer: "b", Reason: "skipped"}}, r.status("a", id).Kept)
		},
	},
	"a report for a peer that is not known": {
		`^` + keyUnaddressed,
		func(r *rig) string {
			report := monitor.Addressed{Peer: "b", Report: monitor.Report{Choreography: "rental", Stage: monitor.Delivered, Time: 1}}
			r.batch("a", func(e *Engine) { e.Sense([]monitor.Addressed{report}, 2) })
			return ""
		},
		func(t *testing.T, r *rig, _ string) {
			r.link("a", "b", true)
			r.batch("a", func(e *Engine) { e.Sense(nil, 3) })
			r.settle()
			require.Len(t, r.logs, 1)
			assert.Contains(t, r.logs[0], `"rental" are dropped`, "it has come to b, which has no monitor")
		},
	},
	"the time limit of a request to undo": {
		`^w.+` + string(agenda.TimerPin),
		func(r *rig) string {
			r.link("a", "b", true)
			id := r.run("steps: [{id: one, call: b}]").ID
			r.must("a", func(e *Engine) error { return e.Undo(id, false) })
			return id
		},
		func(t *testing.T, r *rig, id string) {
			require.False(t, r.engines["a"].Revocation(id).Decided)
			r.now += time.Minute
			r.settle()
			assert.Contains(t, r.engines["a"].Revocation(id).Refusal, "does not answer")
		},
	},
}

func TestKeepPassingRecords(t *testing.T) {
	write, all := formats.Keeper(t, passingFile), map[string]glimpse{}
	for name, plan := range glimpses {
		r := newRig(t, "a", "b")
		all[name] = glimpse{plan.arrange(r), r.stores}
		keys := slices.AppendSeq(slices.Collect(maps.Keys(r.stores["a"])), maps.Keys(r.stores["b"]))
		require.True(t, slices.ContainsFunc(keys, regexp.MustCompile("(?s)"+plan.key).MatchString), name)
	}
	write(passingFile, wire.Marshal(all))
}

func TestKeptPassingRecordsAreActedOn(t *testing.T) {
	for _, folder := range formats.Folders(t, passingFile) {
		var all map[string]glimpse
		require.NoError(t, wire.Unmarshal(formats.Read(t, folder, passingFile), &all))
		require.NotEmpty(t, all)
		for name, kept := range all {
			t.Run(name, func(t *testing.T) {
				r := newRig(t, "a", "b")
				r.stores = kept.Stores
				r.restart("a")
				r.restart("b")
				glimpses[name].check(t, r, kept.Process)
			})
		}
	}
}
