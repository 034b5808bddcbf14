package letter

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
	"github.com/sojourn-engine/sojourn/internal/recovery/guard"
)

// oneOfEach returns a letter of each kind, by the word that traces have for it.
func oneOfEach() map[string]*Letter {
	letters := map[string]*Letter{
		"agent": {Handover: &Handover{}}, "clone": {Branch: 1, Handover: &Handover{}}, "refusal": {Refusal: &Refusal{}},
		"return": {Merge: &Merge{Returned: true}}, "report": {Merge: &Merge{}},
		"checkpoint": {Checkpoint: &guard.Checkpoint{}}, "request": {Request: &Order{}}, "fence": {Fence: &guard.Fence{}},
		"unlock": {Unlock: 1}, "pin": {Pin: true}, "pinned": {Pinned: &Pinned{}}, "revoke": {Revoke: "p"},
		"notice": {Notice: &Notice{}}, "progress": {Progress: &Progress{}}, "outcome": {Outcome: &Outcome{}}, "end": {End: &End{}},
		"end-query": {EndQuery: true}, "unknown": {Unknown: true}, "": {Inquiry: true},
	}
	for word, kind := range map[string]OrderKind{
		"recall": OrderRecall, "cancel": OrderCancel, "retry": OrderRetry, "skip": OrderSkip, "abandon": OrderAbandon, "signal": OrderSignal,
		"locate": OrderLocate, "permit": OrderPermit, "probe": OrderProbe, "redo": OrderRedo, "push": OrderPush,
		"stalemate": OrderStalemate, "give-up": OrderGiveUpClone,
	} {
		letters[word] = &Letter{Order: &Order{Kind: kind}}
	}
	return letters
}

func TestALetterIsKnownByItsWord(t *testing.T) {
	for word, l := range oneOfEach() {
		assert.Equal(t, word, l.Kind())
	}
}

func TestAPostcardCanOnlyAskOrTell(t *testing.T) {
	for word, l := range oneOfEach() {
		switch card := l.AsPostcard(); {
		case slices.Contains([]string{"locate", "probe", "progress", "end-query", "unknown", ""}, word):
			assert.Equal(t, l, card, word)
		case l.Order != nil:
			assert.Nil(t, card, word)
		default:
			assert.Equal(t, &Letter{Branch: l.Branch}, card, word)
		}
	}
}

func TestATakeoverOutdatesWhatConcernsAgentsAndAReopeningTheEndToo(t *testing.T) {
	for word, l := range oneOfEach() {
		ofAgents := l.Order != nil || slices.Contains([]string{"agent", "clone", "refusal", "return", "report", "unlock", "pin", "pinned"}, word)
		assert.Equal(t, ofAgents, l.StripOutdated(1), word)
		assert.Equal(t, ofAgents || word == "end" || word == "outcome", l.StripOutdated(Reopening), word)
	}
}

func TestOutdatedProgressKeepsWhatWasDoneButNotWhereAgentsAre(t *testing.T) {
	events := []branch.Event{{Kind: branch.WasDone}, {Kind: branch.Returned}}
	l := Letter{Progress: &Progress{Row: &status.Row{}, Events: slices.Clone(events)}}
	l.StripOutdated(1)
	assert.Equal(t, &Progress{Events: events[:1]}, l.Progress)

	l = Letter{Progress: &Progress{Row: &status.Row{Janitor: true}}}
	l.StripOutdated(1)
	assert.NotNil(t, l.Progress.Row, "a janitor belongs to no epoch")
}

func TestAnEnvelopeHasAllOfAHandover(t *testing.T) {
	encoded := wire.Marshal(Letter{Process: "p", Branch: 1, Handover: &Handover{Version: 2}, Origin: &origin.Origin{Home: 3}, Trace: &tracecontext.Trace{}, Epoch: 4})
	var e Envelope
	require.NoError(t, wire.Unmarshal(encoded, &e))
	assert.Equal(t, encoded, wire.Marshal(e))
}
