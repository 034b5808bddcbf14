package e2e

import (
	"cmp"
	"encoding/xml"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

// A transactionCase has the members x and y between the steps before and after.
// It commits, or rolls back because y is refused. With "rollback: declared" only
// the transaction undoes anything, so before has to stay.
type transactionCase struct {
	name, members, transaction string
	y                          string // where y runs; the default is right
	begin, revert              string // the verbs; the defaults are do and undo
	// What the hub's status shows once it has decided.
	commits, rollsBack daemontest.Row
}

const sideBySide = `
  - id: both
    parallel:
      - - {id: x, call: work, peer: left}
      - - {id: y, call: work, peer: right}`

var (
	goesOn   = daemontest.Row{Step: "after", Reason: "handed from hub to home"}
	goesBack = daemontest.Row{Step: "x", Reason: "handed from hub to left"}
)

var transactionCases = []transactionCase{{
	// A SEQUENCE has no sync point of its own: the peer of its last member decides.
	name: "sequence", y: "hub", commits: goesOn, rollsBack: goesBack,
	members: `
  - {id: x, call: work, peer: left}
  - {id: y, call: work, peer: hub}`,
	transaction: `type: SEQUENCE, steps: [x, y]`,
}, {
	name: "join", commits: goesOn, rollsBack: goesBack,
	members:     sideBySide,
	transaction: `type: JOIN, steps: [x, y], at: hub`,
}, {
	name: "fst", commits: goesOn, rollsBack: goesBack,
	members: `
  - {id: x, call: work, peer: left}
  - {id: y, after: [before], call: work, peer: right}`,
	transaction: `type: FST, at: hub, backoutProtected: true,
     transactions: [{id: tx, type: SEQUENCE, steps: [x]}, {id: ty, type: SEQUENCE, steps: [y]}]`,
}, {
	name: "atomic", begin: "prepare", revert: "rollback", rollsBack: goesBack,
	commits: daemontest.Row{Reason: "decided: waiting for 2 branches to commit"},
	members: `
  - id: both
    parallel:
      - - {id: x, call: book, peer: left}
      - - {id: y, call: book, peer: right}`,
	transaction: `type: ATOMIC, steps: [x, y], at: hub`,
}, {
	name: "sphere", commits: goesOn, rollsBack: goesBack,
	members:     sideBySide,
	transaction: `type: SPHERE, steps: [x, y], at: hub, backout: undo`,
}}

func (tc transactionCase) definition() string {
	return `
rollback: declared
steps:
  - {id: before, call: note}` + tc.members + `
  - {id: after, call: note}
transactions:
  - {id: t, ` + tc.transaction + `}
`
}

func (tc transactionCase) beginY() string {
	return cmp.Or(tc.begin, "do") + " y@" + cmp.Or(tc.y, "right")
}

// undecided is the story up to the decision.
func (tc transactionCase) undecided() []string {
	return []string{"do before@home", cmp.Or(tc.begin, "do") + " x@left", tc.beginY()}
}

func (tc transactionCase) assertCommits(t *testing.T, c *daemontest.Cluster, id string) {
	t.Helper()
	c.Peer("home").Settles(id, "completed")
	want := append(tc.undecided(), "do after@home")
	c.InOrder(id, tc.beginY(), "do after")
	if tc.begin == "prepare" {
		want = append(want, "commit x@left", "commit y@right")
		c.InOrder(id, "prepare y", "commit x", "do after")
		c.InOrder(id, "prepare x", "commit y", "do after")
	}
	assert.ElementsMatch(t, want, c.Story(id))
}

func (tc transactionCase) assertRollsBack(t *testing.T, c *daemontest.Cluster, id string) {
	t.Helper()
	s := c.Peer("home").Settles(id, "compensated")
	assert.Equal(t, "y", s.Error.Step)
	assert.Equal(t, []string{"before@home"}, steps(s.Kept))
	assert.Equal(t, []string{"before@home"}, c.Standing(id))
	assert.ElementsMatch(t, append(tc.undecided(), cmp.Or(tc.revert, "undo")+" x@left"), c.Story(id))
}

// submit returns once x is done and y's call is open at the gate.
func (tc transactionCase) submit(c *daemontest.Cluster) (id string, y *daemontest.Gate) {
	y = c.Hold(tc.beginY())
	id = c.Peer("home").Submit(tc.definition())
	y.Await(id)
	if tc.y == "" {
		c.Peer("home").AwaitStatus(id, "x to arrive at the hub", func(s status) bool {
			return s.Waits("y", "calling") && waitsForOne(s)
		})
	}
	return id, y
}

func waitsForOne(s status) bool {
	for _, w := range s.Waiting {
		if w.Peer == "hub" && w.Reason == "waiting for 1 branch to join" {
			return true
		}
	}
	return false
}

func aroundHub(proxied bool) []spec {
	work, book := []string{"work"}, []string{"book"}
	return []spec{
		offers("home", "note"),
		{Name: "hub", Compensable: work, Proxied: proxied},
		{Name: "left", Compensable: work, Protected: book},
		{Name: "right", Compensable: work, Protected: book},
	}
}

func TestEachTransactionTypeCommitsAndRollsBack(t *testing.T) {
	for _, tc := range transactionCases {
		t.Run(tc.name, func(t *testing.T) {
			c, _ := start(t, aroundHub(false)...)
			id, y := tc.submit(c)
			y.Open()
			tc.assertCommits(t, c, id)

			id, y = tc.submit(c)
			y.OpenTo(always(refuse("no")))
			tc.assertRollsBack(t, c, id)
		})
	}
}

// The window between a decision and the first message about it is microseconds
// wide, so the test holds it open from outside. All of the hub's links run
// through a proxy. When only y's answer is missing, the proxy starts to swallow
// what the hub sends, and y is answered. The hub still hears of that, decides,
// and shows the decision in its own status. It is then killed, and what it sent
// is gone: to every other peer, it died before it had said a word. That no
// service has been called since y proves that nothing got around the proxy.
func TestSyncPointIsKilledBetweenItsDecisionAndTheFirstMessage(t *testing.T) {
	killAfter := func(t *testing.T, tc transactionCase, answer reply, decision daemontest.Row) (*daemontest.Cluster, string) {
		c, _ := start(t, aroundHub(true)...)
		hub := c.Peer("hub")
		id, y := tc.submit(c)
		c.Proxy.Mute()
		y.OpenTo(always(answer))
		hub.AwaitWaiting(id, decision.Step, decision.Reason)
		hub.Kill()
		require.Positive(t, c.Proxy.Unmute())
		require.ElementsMatch(t, tc.undecided(), c.Story(id))
		hub.Launch()
		return c, id
	}
	for _, tc := range transactionCases {
		t.Run(tc.name+" commits", func(t *testing.T) {
			c, id := killAfter(t, tc, reply{}, tc.commits)
			tc.assertCommits(t, c, id)
		})
		t.Run(tc.name+" rolls back", func(t *testing.T) {
			c, id := killAfter(t, tc, refuse("no"), tc.rollsBack)
			tc.assertRollsBack(t, c, id)
		})
	}
}

func TestReservationIsConfirmedOnlyWhenTheProcessCompletes(t *testing.T) {
	c, home := start(t, offers("home", "pay"), offers("airline", "fly"), spec{Name: "hotel", Confirmed: []string{"stay"}})
	id := home.Submit(sequence)
	s := home.Settles(id, "completed")
	assert.Equal(t, []string{"do flight@airline", "do room@hotel", "do pay@home", "confirm room@hotel"}, c.Story(id))
	assert.Equal(t, map[string]any{"peer": "hotel"}, c.Only(id, "confirm room").Body["output"])
	assert.Contains(t, s.Trail, daemontest.Event{Step: "room", Peer: "hotel", Event: "confirmed"})

	c.On("do pay", always(refuse("card declined")))
	id = home.Submit(sequence)
	home.Settles(id, "compensated")
	assert.Empty(t, c.Calls(id, "confirm room"))
	assert.Empty(t, c.Standing(id))
}

func TestStatusWritesTheRunTimeStateAsDPDL(t *testing.T) {
	c, home := start(t, travel()...)
	room := c.Hold("do room")
	id := home.Submit(sequence+`  - {id: mail, after: [flight], call: pay}
transactions:
  - {id: booking, type: SEQUENCE, steps: [flight, room], backoutProtected: true}
`, "--set", "city=Porto")
	// A branch says where it is when asked, but its trail comes home lazily.
	home.AwaitStatus(id, "the flight to show", func(s status) bool { return s.Waits("room", "calling stay") && len(s.Trail) > 0 })
	text := home.Must("status", id, "--dpdl")

	type activity struct {
		ID    string `xml:"Id,attr"`
		State string `xml:"State,attr"`
		Used  string `xml:"usedUUID,attr"`
	}
	var got struct {
		Activities  []activity `xml:"WorkflowProcesses>WorkflowProcess>Activities>Activity"`
		Transaction struct {
			Began    time.Time  `xml:"initTime,attr"`
			Members  []activity `xml:"ActivityRefs>ActivityRef"`
			StartSet []string   `xml:"TransactionStartSet>ActivityDataSet>DataField>InitialValue"`
		} `xml:"WorkflowProcesses>WorkflowProcess>Transactions>Transaction"`
	}
	require.NoError(t, xml.Unmarshal([]byte(text), &got), text)
	want := []activity{{"flight", "executed", c.Peer("airline").ID()}, {"room", "executing", ""}, {"pay", "inactive", ""}, {"mail", "locked", ""}}
	assert.Equal(t, want, got.Activities, text)
	assert.Equal(t, want[:2], got.Transaction.Members)
	assert.Contains(t, got.Transaction.StartSet, "Porto", text)
	assert.False(t, got.Transaction.Began.IsZero() || got.Transaction.Began.After(c.Only(id, "do flight").Began))

	// What it writes is a definition that runs.
	room.Open()
	home.Settles(id, "completed")
	again := home.Submit(text)
	home.Settles(again, "completed")
	assert.ElementsMatch(t, c.Story(id), c.Story(again))
}
