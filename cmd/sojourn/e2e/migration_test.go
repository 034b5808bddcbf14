package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

func TestSequenceTravelsOverThreePeers(t *testing.T) {
	c, home := start(t, travel()...)
	id := home.Submit(sequence, "--set", "city=Porto", "--key", "once")
	s := home.Settles(id, "completed")

	assert.Equal(t, home.ID()+"\n", home.Must("id"))
	assert.Contains(t, home.Members(), daemontest.Member{ID: c.Peer("hotel").ID(), Name: "hotel", Connected: true, Link: "tcp"})
	assert.Equal(t, id, home.Submit(sequence, "--set", "city=Porto", "--key", "once"))
	assert.Equal(t, []string{"do flight@airline", "do room@hotel", "do pay@home"}, c.Story(id))
	c.InOrder(id, "do flight", "do room", "do pay")
	assert.Equal(t, map[string]any{"to": "Porto"}, c.Only(id, "do flight").Body)
	assert.Equal(t, map[string]any{"after": "airline"}, c.Only(id, "do room").Body)
	assert.Equal(t, map[string]any{"peer": "hotel"}, s.Data["booking"])
	assert.Equal(t, []daemontest.Event{
		{Step: "flight", Peer: "airline", Event: "done"},
		{Step: "room", Peer: "hotel", Event: "done"},
		{Step: "pay", Peer: "home", Event: "done"},
	}, s.Trail)
}

const fork = `
steps:
  - id: both
    parallel:
      - - {id: flight, call: fly, into: ticket}
      - - {id: room, call: stay, into: booking}
  - {id: pay, call: pay, with: {for: "${ticket.peer} and ${booking.peer}"}}
`

func TestBranchesOverlapAndMergeTheirVariables(t *testing.T) {
	c, home := start(t, travel()...)
	flight, room := c.Hold("do flight"), c.Hold("do room")
	id := home.Submit(fork)
	// Neither call is answered until both are open.
	flight.Await(id)
	room.Await(id)
	home.AwaitWaiting(id, "flight", "calling fly")
	home.AwaitWaiting(id, "room", "calling stay")
	flight.Open()
	room.Open()
	home.Settles(id, "completed")

	a, b := c.Only(id, "do flight@airline"), c.Only(id, "do room@hotel")
	assert.True(t, a.Began.Before(b.Ended) && b.Began.Before(a.Ended))
	assert.Equal(t, map[string]any{"for": "airline and hotel"}, c.Only(id, "do pay").Body)
}

func TestFailureIsUndoneBackwardsWhereTheWorkWasDone(t *testing.T) {
	// The spare could serve either undo, and must get none.
	c, home := start(t, append(travel(), spec{Name: "spare", Compensable: []string{"fly", "stay"}, Down: true})...)
	pay := c.Hold("do pay")
	id := home.Submit(sequence)
	pay.Await(id)
	c.Peer("spare").Launch()
	c.Peer("spare").AwaitLinks(c.Peers()...)
	pay.OpenTo(always(refuse("card declined")))
	s := home.Settles(id, "compensated")

	assert.Equal(t, []string{"do flight@airline", "do room@hotel", "do pay@home", "undo room@hotel", "undo flight@airline"}, c.Story(id))
	c.InOrder(id, "undo room", "undo flight")
	undo := c.Only(id, "undo flight")
	assert.Equal(t, c.Only(id, "do flight").Effect, undo.Effect)
	assert.Equal(t, map[string]any{"input": map[string]any{"to": "Oslo"}, "output": map[string]any{"peer": "airline"}}, undo.Body)
	assert.Equal(t, []string{"pay", "service", "card declined"}, []string{s.Error.Step, s.Error.Kind, s.Error.Message})
	assert.Empty(t, s.Kept)
}

func TestProcessRunsOnWhileHomeIsStopped(t *testing.T) {
	c, home := start(t, travel()...)
	first := c.Hold("do out")
	id := home.Submit(`
steps:
  - {id: out, call: fly}
  - id: both
    parallel:
      - - {id: room, call: stay, into: booking}
      - - {id: tour, call: fly}
  - {id: back, call: fly}
`)
	first.Await(id)
	home.Stop()
	home.Refuses(daemontest.ExitNoAnswer, "", "status", id)
	first.Open()
	c.Peer("airline").AwaitStatus(id, "the end", func(s status) bool { return s.State == "completed" })
	assert.Equal(t, []string{"back@airline", "out@airline", "room@hotel", "tour@airline"}, c.Standing(id))

	home.Start()
	s := home.Settles(id, "completed")
	assert.Equal(t, map[string]any{"peer": "hotel"}, s.Data["booking"])
	assert.Len(t, c.Calls(id, ""), 4)
}

func TestProcessWaitsForAProviderThatStartsLater(t *testing.T) {
	peers := travel()
	peers[2].Down = true
	c, home := start(t, peers...)
	id := home.Submit(sequence)
	s := home.AwaitWaiting(id, "room", "no provider of stay in reach")
	assert.Equal(t, "running", s.State)
	assert.Equal(t, []string{"do flight@airline"}, c.Story(id))

	c.Peer("hotel").Launch()
	home.Settles(id, "completed")
	assert.Equal(t, []string{"do flight@airline", "do room@hotel", "do pay@home"}, c.Story(id))
}

func TestCommandService(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		require.Empty(t, os.Getenv("SOJOURN_NO_SKIP"), "sh is missing")
		t.Skip("sh is missing")
	}
	// The first do asks to be repeated.
	script := filepath.Join(t.TempDir(), "label.sh")
	require.NoError(t, os.WriteFile(script, []byte(`
echo "$1|$SOJOURN_PROCESS|$SOJOURN_STEP|$SOJOURN_EFFECT|$SOJOURN_KEY|$(cat)" >> "$0.calls"
[ -e "$0.seen" ] || { : > "$0.seen"; exit 75; }
echo '{"label": 7}'
`), 0o600))
	c, home := start(t, offers("home", "pay"), spec{Name: "printer", Config: `
services:
  print:
    exec: {do: [sh, "` + script + `", print], undo: [sh, "` + script + `", void]}`})
	c.On("do pay", always(refuse("card declined")))
	id := home.Submit(`
steps:
  - {id: label, call: print, with: {to: "$(echo Oslo)"}, into: printed}
  - {id: pay, call: pay, with: {label: "${printed.label}"}}
`)
	home.Settles(id, "compensated")

	assert.Equal(t, map[string]any{"label": 7.0}, c.Only(id, "do pay").Body)
	text, err := os.ReadFile(script + ".calls")
	require.NoError(t, err)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	require.Len(t, lines, 3)
	assert.Equal(t, lines[0], lines[1], "a repeat is the same call")
	do, undo := strings.Split(lines[0], "|"), strings.Split(lines[2], "|")
	assert.Equal(t, []string{"print", id, "label"}, do[:3])
	assert.Equal(t, []string{"void", id, "label", do[3]}, undo[:4])
	assert.NotEqual(t, do[4], undo[4])
	assert.JSONEq(t, `{"to": "$(echo Oslo)"}`, do[5])
	assert.JSONEq(t, `{"input": {"to": "$(echo Oslo)"}, "output": {"label": 7}}`, undo[5])
}
