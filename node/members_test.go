package node_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/node"
)

func TestAProcessTravelsAndIsUndone(t *testing.T) {
	t.Parallel()
	var d diary
	home, away := open(t, node.Config{Name: "home", Services: d.service()}), open(t, node.Config{Name: "away", Services: d.service()})
	link(home, away)
	id := home.submit(`{id: a, call: work}`, `{id: b, call: work, peer: away}`, `{id: c, await: go}`)
	require.Equal(t, "away", home.waitsFor(id, "signal").Peer)
	require.NoError(t, home.Cancel(home.ctx, id))
	require.Equal(t, "cancelled", home.expect(id, node.Compensated).Error.Kind)
	d.shows(t, "do a", "do b", "undo b", "undo a")
}

func TestAnyMemberAsksTheHomeOfAProcess(t *testing.T) {
	t.Parallel()
	home, other := open(t, node.Config{Name: "home"}), open(t, node.Config{Name: "other"})
	link(home, other)
	id := home.submit(`{id: a, await: go, into: x}`)
	require.Equal(t, "home", other.waitsFor(id, "signal").Peer)

	unknown := id[:20] + "000000"
	require.ErrorIs(t, other.Cancel(other.ctx, unknown), node.ErrNotFound)
	require.ErrorIs(t, other.Signal(other.ctx, id, "stop", nil), node.ErrInvalid)
	require.NoError(t, other.Signal(other.ctx, id, "go", values{"n": 7}))
	require.Equal(t, values{"n": int64(7)}, other.expect(id, node.Completed).Data["x"])
	require.ErrorIs(t, other.Signal(other.ctx, id, "go", nil), node.ErrState)
	require.ErrorIs(t, other.Cancel(other.ctx, id), node.ErrState)
}

func TestWhatOnlyHomeCanDoIsRefusedWithItsName(t *testing.T) {
	t.Parallel()
	var d diary
	home, visited, outsider := open(t, node.Config{Name: "home"}), open(t, node.Config{Services: d.service()}), open(t, node.Config{})
	link(home, visited)
	link(home, outsider)
	id := home.submit(`{id: a, call: work}`, `{id: b, await: go}`)
	for _, p := range []*peer{visited, outsider} {
		p.waitsFor(id, "signal")
		_, stateErr := p.StateXML(p.ctx, id)
		for _, err := range []error{stateErr, p.Resolve(p.ctx, id, node.Retry)} {
			require.ErrorIs(t, err, node.ErrState)
			require.ErrorContains(t, err, "its home peer, home")
		}
	}
	require.ErrorContains(t, home.Resolve(home.ctx, id, node.Retry), "not faulted")
	_, err := home.StateXML(home.ctx, id)
	require.NoError(t, err)
}

func TestWithoutItsHomeAPeerSaysWhatItKnows(t *testing.T) {
	t.Parallel()
	var d diary
	home, away := open(t, node.Config{Name: "home"}), open(t, node.Config{Name: "away", Services: d.service()})
	link(home, away)
	id := home.submit(`{id: a, call: work}`, `{id: b, await: go}`)
	home.waitsFor(id, "signal")
	require.NoError(t, home.Close())
	away.waitsFor(id, "signal")
	require.NoError(t, away.Signal(away.ctx, id, "go", nil))
	away.expect(id, node.Completed)
}

func TestWaitingWorkFollowsContextAndUsers(t *testing.T) {
	t.Parallel()
	var d diary
	home, away := open(t, node.Config{Name: "home"}), open(t, node.Config{Name: "away", Services: d.service()})
	link(home, away)
	id := home.submit(`{id: a, call: work, where: "peer.context.battery > 50"}`,
		`{id: b, ask: {user: dana, title: How many, fields: {n: {type: number}}}, into: x}`)
	home.waitsFor(id, "does not meet its where")
	require.NoError(t, away.SetContext(away.ctx, values{"battery": 80}))
	home.waitsFor(id, "dana is at no peer")
	require.NoError(t, home.Login(home.ctx, "dana"))
	home.waitsFor(id, "waiting for dana")

	tasks, err := home.Tasks(home.ctx, "dana")
	require.NoError(t, err)
	require.Len(t, tasks, 1)
	require.ErrorIs(t, home.Answer(home.ctx, tasks[0].ID, values{"n": "many"}), node.ErrInvalid)
	require.NoError(t, home.Answer(home.ctx, tasks[0].ID, values{"n": "3"}))
	require.Equal(t, values{"n": int64(3)}, home.expect(id, node.Completed).Data["x"])
}

func TestAStrangerIsRefused(t *testing.T) {
	t.Parallel()
	var d diary
	p := open(t, node.Config{Services: d.service()})
	stranger := open(t, node.Config{Peers: p.Addrs()})
	id := stranger.submit(`{id: a, call: work}`)
	eventually(t, func() bool { return p.logged("not a member") })
	stranger.waitsFor(id, "no provider")
	d.shows(t)

	peers, err := stranger.Peers(stranger.ctx)
	require.NoError(t, err)
	require.Len(t, peers, 1, "a member that was never seen is listed")
	require.Equal(t, p.ID(), peers[0].ID)
	require.False(t, peers[0].Connected)
}

func TestMembersFindEachOtherByTheirCards(t *testing.T) {
	t.Parallel()
	hub, a := open(t, node.Config{}), open(t, node.Config{})
	b := open(t, node.Config{Peers: []string{a.ID()}})
	link(hub, a)
	link(hub, b)
	require.NoError(t, a.AddPeer(b.ID()))
	eventually(t, func() bool { return a.reaches(b) })

	// Each in turn comes back on a new port, and no address is configured.
	require.NoError(t, hub.Close())
	a.config.Peers = []string{b.ID()}
	b = b.restart()
	eventually(t, func() bool { return a.reaches(b) && b.reaches(a) })
	a = a.restart()
	eventually(t, func() bool { return a.reaches(b) })
}

func TestReload(t *testing.T) {
	t.Parallel()
	var d diary
	p, other := open(t, node.Config{}), open(t, node.Config{})
	require.NoError(t, other.AddPeer(p.Addrs()[0]))
	require.NoError(t, p.Handle("work", d.service()["work"]))
	reload := func(format string, args ...any) ([]string, error) {
		text := "listen: /ip4/127.0.0.1/tcp/0\nmdns: false\n" + fmt.Sprintf(format, args...)
		require.NoError(t, os.WriteFile(filepath.Join(p.config.Home, "peer.yaml"), []byte(text), 0o600))
		return p.Reload()
	}
	self := func() node.Peer {
		self, err := p.Self(p.ctx)
		require.NoError(t, err)
		return self
	}

	needRestart, err := reload("peers: [%s]\nusers: dana\ncontext: {site: north}\nservices: {label: {exec: {do: label}}}\nretention: 1d", other.ID())
	require.NoError(t, err)
	require.Equal(t, []string{"retention"}, needRestart)
	eventually(t, func() bool { return other.reaches(p) && p.reaches(other) })
	before := self()
	require.Equal(t, []string{"label", "work"}, before.Services)
	require.Equal(t, []string{"dana"}, before.Users)
	require.Equal(t, values{"site": "north"}, before.Context)

	_, err = reload("users: eli\nservises: {}")
	require.ErrorContains(t, err, `peer.yaml:4:1: unknown key "servises"`)
	require.Equal(t, before, self())
	require.True(t, p.reaches(other))

	_, err = reload("")
	require.NoError(t, err)
	require.Equal(t, []string{"work"}, self().Services)
	eventually(t, func() bool { return !other.reaches(p) && p.logged("not a member") })
}
