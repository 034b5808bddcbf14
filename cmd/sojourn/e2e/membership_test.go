package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

func TestInviteJoinAndRemove(t *testing.T) {
	c, home := start(t, offers("home", "pay"),
		spec{Name: "airline", Compensable: []string{"fly"}, Stranger: true},
		spec{Name: "hotel", Compensable: []string{"stay"}, Stranger: true, Down: true})
	airline, hotel := c.Peer("airline"), c.Peer("hotel")

	expired := home.Must("invite", "--expires", "1ms")
	airline.Refuses(daemontest.ExitBadInput, "expired", "join", expired)
	code := home.Must("invite")
	require.Regexp(t, `^sojourn1[a-z2-7]+\n$`, code)
	airline.Refuses(daemontest.ExitBadInput, "expired", "join", expired)
	airline.Refuses(daemontest.ExitBadInput, "typo", "join", code[:20]+code[21:])
	home.Refuses(daemontest.ExitBadInput, "itself", "join", code)
	home.Refuses(daemontest.ExitBadInput, "longer than zero", "invite", "--expires", "0s")
	home.Stop()
	airline.Refuses(daemontest.ExitNoAnswer, "does not answer at /ip4/127.0.0.1", "join", code)
	home.Start()
	require.Empty(t, home.Members())

	airline.Must("join", code)
	hotel.Refuses(daemontest.ExitBadInput, "has been used", "join", code)
	airline.Invite(hotel) // on whose home no peer runs
	hotel.Start()
	home.AwaitLinks(airline, hotel)
	id := home.Submit(sequence)
	home.Settles(id, "completed")
	assert.Equal(t, []string{"do flight@airline", "do room@hotel", "do pay@home"}, c.Story(id))

	// The airline brought the hotel in, and the hotel stays.
	home.Refuses(daemontest.ExitBadInput, "no member", "remove", "nobody")
	home.Must("remove", "airline")
	airline.AwaitLoss(hotel)
	hotel.Restart()
	hotel.AwaitLinks(home)
	assert.Len(t, hotel.Members(), 1)
	hotel.AwaitLog("not a member: peer=" + airline.ID())
	home.AwaitWaiting(home.Submit(sequence), "flight", "no provider")
	airline.Refuses(daemontest.ExitBadInput, "has been removed", "join", hotel.Must("invite"))
}

func TestACourierCarriesAProcessBetweenPeersThatAreNeverUpTogether(t *testing.T) {
	const secret = "the harbour master's password"
	c, ferry := start(t, spec{Name: "ferry", Config: "courier: true"},
		spec{Name: "mainland", Down: true}, spec{Name: "island", Compensable: []string{"deliver"}, Down: true})
	mainland, island := c.Peer("mainland"), c.Peer("island")
	holdsSecret := func(p *daemontest.Peer) bool {
		store, err := os.ReadFile(filepath.Join(p.Home, "sojourn.db"))
		require.NoError(t, err)
		return strings.Contains(string(store), secret)
	}
	receipt := strings.Repeat("received ", 1000)
	c.On("do go", always(reply{Status: 200, Body: `"` + receipt + `"`}))
	island.Start()
	ferry.AwaitLinks(island)
	island.Stop()

	mainland.Start()
	id := mainland.Submit(`
data: {word: ""}
steps: [{id: go, call: deliver, with: {word: "${word}"}, into: receipt}]`, "--set", "word="+secret)
	ferry.AwaitMember(island, "with a parcel to take", func(m member) bool { return m.Carried > 0 })
	mainland.Stop()
	ferry.Restart()

	island.Start()
	// The outcome holds the receipt, so its parcel is larger than one that only acknowledges.
	ferry.AwaitMember(mainland, "with the outcome to take", func(m member) bool { return m.Carried > len(receipt) })
	island.Stop()

	mainland.Start()
	assert.Equal(t, receipt, mainland.Settles(id, "completed").Data["receipt"])
	assert.Equal(t, secret, c.Only(id, "do go@island").Body["word"])
	assert.True(t, holdsSecret(mainland))
	assert.False(t, holdsSecret(ferry))
}

func TestDrain(t *testing.T) {
	c, home := start(t, offers("home", "pay"), spec{Name: "handheld", Compensable: []string{"scan"}, Config: "users: [dana]"})
	handheld := c.Peer("handheld")
	const scanned = "\nsteps:\n  - {id: scan, call: scan}\n"
	movable := home.Submit(scanned + "  - {id: go, await: go}\n  - {id: pay, call: pay}")
	pinned := home.Submit(scanned + "  - {id: sign, ask: {user: dana, title: Sign}}")
	handheld.AwaitWaiting(movable, "go", "signal")
	handheld.AwaitTask(pinned, "question", "sign")
	scan := c.Hold("do scan")
	busy := home.Submit(scanned)
	scan.Await(busy)

	handheld.Refuses(daemontest.ExitNoAnswer, "still leaving", "drain", "--timeout", "100ms")
	home.AwaitMember(handheld, "leaving", func(m member) bool { return m.Leaving })
	scan.Open()
	assert.JSONEq(t, `{"stays": [{"process": "`+pinned+`", "step": "sign", "reason": "its user is on no other device: waiting for dana to answer"}]}`,
		handheld.Must("drain", "--json"))
	home.Settles(busy, "completed")

	refused := home.Submit(scanned)
	home.AwaitWaiting(refused, "scan", "leaving")
	handheld.Must("drain", "--cancel")
	home.Settles(refused, "completed")

	handheld.Must("drain")
	handheld.Kill()
	home.Must("signal", movable, "go")
	home.Settles(movable, "completed")
	handheld.Start()
	home.Settles(home.Submit(scanned), "completed")
}
