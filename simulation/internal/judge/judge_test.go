package judge_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/simulation/internal/judge"
	"github.com/sojourn-engine/sojourn/simulation/internal/scenario"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

const (
	completes = "steps: [{id: a, call: book, into: x}, {id: b, call: book}]"
	fails     = "steps: [{id: a, call: book}, {id: b, call: book}, {id: stop, fail: no}]"
	atomic    = "steps: [{id: a, call: hold}, {id: b, call: hold}, {id: c, call: book}], transactions: [{id: t, type: ATOMIC, steps: [a, b]}]"
)

// A ledger is the record of a sound run, and the effects of its steps a and b.
type ledger struct {
	*world.Record
	status *agent.Status
	a, b   *world.Effect
}

func play(t *testing.T, definition string) ledger {
	s, _, err := scenario.Read("test", fmt.Appendf(nil, `
peers: [{name: p, services: {book: {undo: true, confirm: true}, hold: {protected: true}}}]
processes: [{peer: p, definition: {dpdl: 1, name: test, %s}}]`, definition), nil)
	require.NoError(t, err)
	record, verdict := s.Play(1, false)
	require.Empty(t, verdict.Violations)
	return ledger{record, &record.Processes[0].Status, record.Effects[0], record.Effects[1]}
}

// again adds a copy of an effect's first call, changed.
func again(e *world.Effect, change func(*world.Call)) {
	call := *e.Calls[0]
	change(&call)
	e.Calls = append(e.Calls, &call)
}

// A sound engine never shows that a check can fail, so each is given a forgery.
func TestEachForgedLedgerIsFoundOut(t *testing.T) {
	for want, c := range map[string]struct {
		definition string
		forge      func(ledger)
	}{
		"after the retention time":         {completes, func(l ledger) { l.Leftover = map[string][]string{"p": {"key"}} }},
		"its home no longer knows it":      {completes, func(l ledger) { l.Processes[0].Ended, l.status.State = false, "" }},
		"what a person must decide":        {completes, func(l ledger) { l.Processes[0].Ended, l.status.State = false, agent.Faulted }},
		"share the key":                    {completes, func(l ledger) { l.b.Calls[0].Key = l.a.Calls[0].Key }},
		"under two keys":                   {completes, func(l ledger) { again(l.a, func(c *world.Call) { c.Key = "fresh" }) }},
		"got its do on elsewhere":          {completes, func(l ledger) { again(l.a, func(c *world.Call) { c.Peer = "elsewhere" }) }},
		"with the input":                   {completes, func(l ledger) { l.a.Calls[0].Input = map[string]any{"other": true} }},
		"was never confirmed":              {completes, func(l ledger) { l.a.Confirmed = false }},
		"both confirmed and undone":        {completes, func(l ledger) { l.a.Reversed = true }},
		"which precedes it, was done":      {completes, func(l ledger) { l.b.Calls[0].Sent = l.a.Calls[0].Sent }},
		"done more than once":              {completes, func(l ledger) { l.Effects = append(l.Effects, new(*l.b)) }},
		"should stand":                     {completes, func(l ledger) { l.b.Applied = false }},
		"the process ends with":            {completes, func(l ledger) { l.status.Data["x"] = "other" }},
		"stands and is not listed as kept": {fails, func(l ledger) { l.a.Reversed = false }},
		"was never begun":                  {fails, func(l ledger) { l.a.Calls = l.a.Calls[1:] }},
		"after its undo had started":       {fails, func(l ledger) { again(l.a, func(c *world.Call) { c.Sent = 1 << 30 }) }},
		"started before that of":           {fails, func(l ledger) { l.a.Calls[1].Sent = l.b.Calls[1].Sent }},
		"could be undone, but is kept":     {fails, func(l ledger) { l.a.Reversed, l.status.Kept = false, []agent.Kept{{Effect: l.a.Name}} }},
		"is left prepared":                 {atomic, func(l ledger) { l.a.Prepared = true }},
		"both to commit and to roll back":  {atomic, func(l ledger) { again(l.a, func(c *world.Call) { c.Verb = journal.Rollback }) }},
		"had not prepared":                 {atomic, func(l ledger) { l.a.Calls[1].Sent = l.b.Calls[0].Sent }},
		"but not":                          {atomic, func(l ledger) { l.b.Calls = slices.Delete(l.b.Calls, 1, 2) }},
		"is locked by t":                   {atomic, func(l ledger) { l.Effects[2].Calls[0].Sent = l.a.Calls[0].Sent }},
	} {
		l := play(t, c.definition)
		c.forge(l)
		assert.Contains(t, fmt.Sprint(judge.Check(l.Record).Violations), want)
	}
}
