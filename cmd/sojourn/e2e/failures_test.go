package e2e

import (
	"net/http"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
	_ "github.com/sojourn-engine/sojourn/examples/trip"
	"github.com/sojourn-engine/sojourn/internal/examples/kit"
)

// The timeout leaves a busy machine the time to make the call before it is up.
const impatient = `
steps:
  - {id: flight, call: book-flight, with: {city: Oslo}}
  - {id: room, call: book-room, with: {city: Oslo}, timeout: 4s}
`

func booking() []spec { return []spec{offers("airline", "book-flight"), offers("hotel", "book-room")} }

func TestDelayedDoHasNoEffectAfterItsUndoAndARestart(t *testing.T) {
	c, home := start(t, booking()...)
	example := kit.NewServer(kit.NewExample("trip").Services, nil)
	c.On("", daemontest.Through(example))
	do, undo := c.Hold("do room"), c.Hold("undo room")
	id := home.Submit(impatient)
	undo.Await(id)
	c.Peer("hotel").Restart()
	c.Await(id, "undo room", 2)
	undo.OpenTo(daemontest.Through(example))
	assert.Equal(t, "timeout", home.Settles(id, "compensated").Error.Kind)

	do.OpenTo(daemontest.Through(example))
	daemontest.Until(t, "the delayed do to land", func() bool { return !c.Only(id, "do room").Ended.IsZero() })
	assert.Equal(t, http.StatusUnprocessableEntity, c.Only(id, "do room").Reply.Status)
	standing, undone := example.Effects(id)
	assert.Empty(t, standing)
	assert.Equal(t, []string{"airline/book-flight"}, undone)
}

func TestCallThatSucceedsAfterItsUndoIsUndoneAgain(t *testing.T) {
	c, home := start(t, booking()...)
	do := c.Hold("do room")
	id := home.Submit(impatient)
	assert.Equal(t, "timeout", home.Settles(id, "compensated").Error.Kind)
	assert.Nil(t, c.Only(id, "undo room").Body["output"])

	do.Open()
	undos := c.Await(id, "undo room", 2)
	assert.NotEqual(t, undos[0].Key, undos[1].Key, "a server that honours keys would only replay its first answer")
	assert.Equal(t, map[string]any{"peer": "hotel"}, undos[1].Body["output"])
	daemontest.Until(t, "nothing to stand", func() bool { return len(c.Standing(id)) == 0 })
}

func TestStepWhoseRepliesAreAllLostIsUndone(t *testing.T) {
	c, home := start(t, booking()...)
	c.On("do room", always(reply{Lost: true}))
	id := home.Submit(impatient)
	assert.Equal(t, "timeout", home.Settles(id, "compensated").Error.Kind)

	assert.Greater(t, len(c.Calls(id, "do room")), 1, "it is repeated")
	assert.Equal(t, []string{"do flight@airline", "do room@hotel", "undo room@hotel", "undo flight@airline"}, c.Story(id))
	assert.Empty(t, c.Standing(id))
}

func TestEarlierStepsWaitForAnUndoThatIsUnavailable(t *testing.T) {
	c, home := start(t, travel()...)
	c.On("do pay", always(refuse("card declined")))
	var tries atomic.Int32
	c.On("undo room", func(call) reply {
		if tries.Add(1) <= 3 {
			return reply{Status: http.StatusServiceUnavailable}
		}
		return reply{}
	})
	id := home.Submit(sequence)
	home.Settles(id, "compensated")

	undos := c.Calls(id, "undo room")
	require.Len(t, undos, 4)
	assert.False(t, c.Only(id, "undo flight").Began.Before(undos[3].Ended))
	assert.Len(t, c.Story(id), 5, "all tries have one key")
	assert.Empty(t, c.Standing(id))
}

// fault returns a process that has faulted because the hotel refused its undo.
func fault(t *testing.T, c *daemontest.Cluster) string {
	t.Helper()
	home := c.Peer("home")
	c.On("do pay", always(refuse("card declined")))
	c.On("undo room", always(refuse("too late to cancel")))
	id := home.Submit(sequence)
	s := home.Settles(id, "faulted")
	assert.True(t, s.Waits("room", "too late to cancel"), "%+v", s)
	assert.Equal(t, []string{"flight@airline", "room@hotel"}, c.Standing(id))
	return id
}

func TestRefusedUndoFaultsUntilItIsRetried(t *testing.T) {
	c, home := start(t, travel()...)
	id := fault(t, c)
	c.Peer("hotel").Restart()
	home.Restart()
	assert.Equal(t, "faulted", home.Status(id).State)

	c.On("undo room", always(reply{}))
	home.Must("resolve", id, "--retry")
	assert.Empty(t, home.Settles(id, "compensated").Kept)
	assert.Equal(t, []string{"undo room@hotel", "undo room@hotel", "undo flight@airline"}, c.Story(id)[3:])
	assert.Empty(t, c.Standing(id))
	home.Refuses(daemontest.ExitForbidden, "has ended", "resolve", id, "--retry")
}

func TestRefusedUndoIsSkippedAndListedAsKept(t *testing.T) {
	c, home := start(t, travel()...)
	id := fault(t, c)
	home.Must("resolve", id, "--skip")
	assert.Equal(t, []string{"room@hotel"}, steps(home.Settles(id, "compensated").Kept))
	assert.Equal(t, []string{"room@hotel"}, c.Standing(id))
	c.Only(id, "undo room")
}

const diamond = `
steps:
  - {id: a, call: pay}
  - id: both
    parallel:
      - - {id: b1, call: fly}
        - {id: b2, call: stay}
      - - {id: c, call: fly}
  - {id: d, call: stay}
  - {id: stop, fail: changed my mind}
`

func assertDiamondUndone(t *testing.T, c *daemontest.Cluster, id string) {
	t.Helper()
	c.InOrder(id, "undo d@hotel", "undo b2@hotel", "undo b1@airline", "undo a@home")
	c.InOrder(id, "undo d@hotel", "undo c@airline", "undo a@home")
	assert.Len(t, c.Story(id), 10, "one do and one undo a step")
	assert.Empty(t, c.Standing(id))
}

func TestUndoRunsInReverseCausalOrder(t *testing.T) {
	c, home := start(t, travel()...)
	b2, side := c.Hold("undo b2"), c.Hold("undo c")
	id := home.Submit(diamond)
	// The branches are undone side by side: each is open while the other is.
	b2.Await(id)
	side.Await(id)
	b2.Open()
	c.Await(id, "undo b1", 1)
	side.Open()
	home.Settles(id, "compensated")
	assertDiamondUndone(t, c, id)
	assert.Len(t, c.Calls(id, ""), 10)
}

// From outside, a rollback's writes show as its calls. All peers are killed
// twice for each: after the intent is stored, with the call open, and as the
// answer is being stored and the agent handed on.
func TestRollbackFinishesThoughKilledAtEveryStep(t *testing.T) {
	c, home := start(t, travel()...)
	restartAll := func() {
		for _, p := range c.Peers() {
			p.Kill()
		}
		for _, p := range c.Peers() {
			p.Launch()
		}
	}
	var gates []*daemontest.Gate
	for _, pattern := range []string{"undo d", "undo b2", "undo c", "undo b1", "undo a"} {
		gates = append(gates, c.Hold(pattern))
	}
	id := home.Submit(diamond)
	for _, gate := range gates {
		gate.Await(id)
		restartAll()
		gate.Await(id)
		gate.Open()
		restartAll()
	}
	home.AwaitLinks()
	home.Settles(id, "compensated")
	assertDiamondUndone(t, c, id)
}

func TestCancelTwiceUndoesEachStepOnce(t *testing.T) {
	c, home := start(t, travel()...)
	undo := c.Hold("undo room")
	id := home.Submit(`
steps:
  - {id: flight, call: fly}
  - {id: room, call: stay}
  - {id: think, sleep: 1h}
  - {id: pay, call: pay}
`)
	home.AwaitWaiting(id, "think", "sleeping")
	home.Must("cancel", id)
	undo.Await(id)
	home.AwaitStatus(id, "the undo to show", func(s status) bool { return s.State == "undoing" })
	home.Must("cancel", id)
	c.Peer("hotel").Must("cancel", id)
	undo.Open()
	assert.Equal(t, "cancelled", home.Settles(id, "compensated").Error.Kind)

	assert.Equal(t, []string{"do flight@airline", "do room@hotel", "undo room@hotel", "undo flight@airline"}, c.Story(id))
	assert.Len(t, c.Calls(id, ""), 4)
	home.Refuses(daemontest.ExitForbidden, "has ended", "cancel", id)
}

func TestJoinFiresOnceWhetherTheDeadBranchIsFirstOrLast(t *testing.T) {
	c, home := start(t, travel()...)
	for _, last := range []string{"do live", "do doomed"} {
		c.On("do live", always(reply{}))
		c.On("do doomed", always(reply{}))
		gate := c.Hold(last)
		id := home.Submit(`
steps:
  - {id: live, call: fly}
  - {id: doomed, after: [], call: stay, into: booking}
  - {id: dead, after: [{step: doomed, when: booking.peer == "nobody"}], call: stay}
  - {id: joined, after: [live, dead], call: pay}
`)
		gate.Await(id)
		home.AwaitWaiting(id, "joined", "waiting for 1 branch")
		home.Restart()
		assert.Empty(t, c.Calls(id, "do joined"))
		gate.Open()
		home.Settles(id, "completed")
		assert.ElementsMatch(t, []string{"do live@airline", "do doomed@hotel", "do joined@home"}, c.Story(id))
		c.Only(id, "do joined")
	}
}

func TestJoinNeverFiresAfterAFailedInput(t *testing.T) {
	c, home := start(t, travel()...)
	room := c.Hold("do room")
	id := home.Submit(fork)
	home.AwaitStatus(id, "the flight to have joined and to be listed no more", func(s status) bool {
		return s.Waits("both", "waiting for 1 branch") && s.Waits("room", "calling") && !s.Waits("flight", "")
	})
	room.OpenTo(always(refuse("fully booked")))
	home.Settles(id, "compensated")
	assert.ElementsMatch(t, []string{"do flight@airline", "do room@hotel", "undo flight@airline"}, c.Story(id))
}
