package directory_test

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/recovery"
)

func TestDirectoriesConvergeUnderAnyOrderOfGossip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		group := []*member{
			newMember(t, "a", admitting("b")), newMember(t, "b", admitting("a", "c")),
			newMember(t, "c", admitting("b", "d")), newMember(t, "d", admitting("c")),
		}
		var signed []directory.SignedCard // every card that there has been
		anyone := rapid.IntRange(0, len(group)-1)
		for step := range 25 {
			m, other := group[anyone.Draw(t, "member")], group[anyone.Draw(t, "other")]
			signed = append(signed, m.own().Signed())
			before := m.Stamps()
			switch rapid.SampledFrom([]string{"change", "gossip", "stray card", "restart"}).Draw(t, "action") {
			case "change":
				require.NoError(t, m.SetContext(map[string]any{"step": step}))
			case "gossip":
				m.hear(other)
			case "stray card":
				require.NoError(t, m.Merge(other.Me(), signed[rapid.IntRange(0, step).Draw(t, "card")]))
			case "restart":
				m.restart()
				require.Equal(t, before, m.Stamps())
			}
			for _, stamp := range before {
				require.GreaterOrEqual(t, m.Card(stamp.Peer).Version, stamp.Version, "a card has given way to an older one")
			}
			require.Equal(t, slices.Equal(m.Stamps(), other.Stamps()), m.Sum() == other.Sum())
		}
		// Each talks only to its neighbours, so cards must be passed on.
		for _, pair := range [][2]int{{1, 0}, {2, 1}, {3, 2}, {2, 3}, {1, 2}, {0, 1}} {
			group[pair[0]].hear(group[pair[1]])
		}
		for _, m := range group {
			require.Len(t, m.Members(), 3)
			require.Equal(t, group[0].Sum(), m.Sum())
			for _, owner := range group {
				require.Equal(t, owner.own().Signed(), m.Card(owner.Me()).Signed())
			}
		}
	})
}

func TestOnlyANewerCardIsAChange(t *testing.T) {
	a, b := newMember(t, "a", admitting("b")), newMember(t, "b", admitting("a"))
	assert.Equal(t, []directory.Change{{Card: a.own()}}, a.Changes())
	old := b.own().Signed()
	b.SetProfile(directory.Profile{Services: map[string]directory.Service{"pay": {Conflicts: &recovery.Conflicts{}}, "log": {}}})
	a.hear(b)
	assert.Equal(t, []directory.Change{{Card: a.Card(b.Me()), From: b.Me()}}, a.Changes())
	assert.True(t, a.Isolated("pay"))
	assert.False(t, a.Isolated("log"))

	a.Publish()
	require.NoError(t, a.Merge(b.Me(), old))
	require.NoError(t, a.Merge(b.Me(), b.own().Signed()))
	assert.Empty(t, a.Changes())
	assert.Empty(t, b.NewerThan(a.Stamps()))
}

func TestACardThatIsChangedOrTooLargeIsIgnored(t *testing.T) {
	for _, c := range []struct {
		name, want string
		change     func(*directory.SignedCard)
	}{
		{"bob", "signature is wrong", func(s *directory.SignedCard) { s.Body = bytes.Replace(s.Body, []byte("bob"), []byte("eve"), 1) }},
		{"bob", "signature is wrong", func(s *directory.SignedCard) { s.Signature = nil }},
		{"bob", "not the card that it claims", func(s *directory.SignedCard) { s.Version++ }},
		{"bob", "not the card that it claims", func(s *directory.SignedCard) { s.Peer = ident.PeerOf("c") }},
		{"bob", "malformed", func(s *directory.SignedCard) { s.Body = s.Body[:5] }},
		{strings.Repeat("b", 256<<10), "too large", func(*directory.SignedCard) {}},
	} {
		a, b := newMember(t, "a", admitting("b")), newMember(t, "b", directory.Profile{Name: c.name})
		signed := b.own().Signed()
		c.change(&signed)
		assert.ErrorContains(t, a.Merge(b.Me(), signed), c.want)
		assert.Equal(t, []ident.Peer{a.Me()}, a.Peers(), c.want)
	}
}

func TestARestoredPeerOutnumbersTheCardThatItHasForgotten(t *testing.T) {
	a, b := newMember(t, "a", admitting("b")), newMember(t, "b", admitting("a"))
	backup := maps.Clone(a.store)
	require.NoError(t, a.Login("ann"))
	b.hear(a)
	a.store = backup
	a.restart()
	a.hear(b)
	b.hear(a)
	assert.False(t, b.KnowsUser("ann"))
	assert.Equal(t, a.Sum(), b.Sum())
}

func TestARemovalSpreadsLastsAndKeepsTheGroupTogether(t *testing.T) {
	a, b := newMember(t, "a", admitting("b", "d")), newMember(t, "b", admitting("a", "c"))
	c, d := newMember(t, "c", admitting("b")), newMember(t, "d", admitting("a"))
	a.hear(b, c, d)
	c.hear(a)
	a.expel("b")
	assert.Equal(t, []string{"b"}, c.hear(a))
	assert.Equal(t, []string{"b"}, d.hear(c))
	a.hear(c, d)
	c.hear(a)
	d.hear(a)

	require.NoError(t, b.Login("bob"))
	for m, others := range map[*member][]string{a: {"c", "d"}, c: {"a", "d"}, d: {"a", "c"}} {
		assert.Equal(t, a.Sum(), m.Sum(), m.id)
		m.restart()
		assert.Empty(t, m.hear(b), m.id)
		assert.Equal(t, others, m.Members(), m.id)
		assert.Equal(t, []string{"b"}, m.RemovedIDs(), m.id)
		assert.True(t, m.Removed(b.Me()), m.id)
		assert.False(t, m.KnowsUser("bob"), "the card of a removed peer was replaced")
		assert.Len(t, m.NewerThan(nil), 3, "the card of a removed peer is passed on")
		assert.ErrorIs(t, m.Admit("b"), reject.ErrInvalid, m.id)
	}
}

func TestAMemberThatARemovalWouldCutOffStaysListed(t *testing.T) {
	a, b, c := newMember(t, "a", admitting("b")), newMember(t, "b", admitting("a", "c")), newMember(t, "c", admitting("b"))
	d := newMember(t, "d", admitting("a"))
	c.expel("b")
	d.hear(a, b, c)
	assert.Equal(t, []string{"a", "c"}, d.Members())
}

func TestARemovalByAStrangerCountsForNothing(t *testing.T) {
	a, stranger := newMember(t, "a", admitting("b")), newMember(t, "s", admitting("a", "b"))
	stranger.expel("b")
	assert.Empty(t, a.hear(stranger))
	assert.Equal(t, []string{"b"}, a.Members())
}

func TestANameStandsForItsListedBearers(t *testing.T) {
	a := newMember(t, "a", directory.Profile{Name: "desk", Members: []string{"old"}})
	old, fresh := newMember(t, "old", directory.Profile{Name: "phone"}), newMember(t, "new", directory.Profile{Name: "phone"})
	a.hear(old, fresh)
	assert.Equal(t, []ident.Peer{old.Me()}, a.Bearers("phone"))
	assert.Equal(t, "new", a.Label(fresh.own()))

	require.NoError(t, a.Admit("new"))
	assert.Len(t, a.Bearers("phone"), 2)
	assert.Equal(t, "old", a.Label(old.own()))
	for name, want := range map[string]error{"phone": reject.ErrInvalid, "desk": reject.ErrInvalid, "nobody": reject.ErrUnknown} {
		_, err := a.Remove(name)
		assert.ErrorIs(t, err, want, name)
	}

	a.expel("old")
	assert.Equal(t, []ident.Peer{fresh.Me()}, a.Bearers("phone"))
	assert.Equal(t, "phone", a.Label(fresh.own()))
	assert.Empty(t, a.Bearers("nobody"))
}

func TestAnInvitationAdmitsOnePeerWithinItsTime(t *testing.T) {
	a, secret := newMember(t, "a", admitting()), []byte("secret")
	require.NoError(t, a.Invite(secret, time.Hour))
	a.wait(time.Minute)
	assert.Equal(t, 59*time.Minute, a.Inviting())
	assert.ErrorContains(t, a.Redeem([]byte("guess"), "b"), "wrong")
	require.NoError(t, a.Redeem(secret, "b"))
	a.restart()
	assert.ErrorContains(t, a.Redeem(secret, "c"), "has been used")
	assert.NoError(t, a.Redeem(secret, "b"))
	assert.Equal(t, []string{"b"}, a.Members())

	for i := range 63 {
		require.NoError(t, a.Invite(fmt.Append(nil, i), time.Minute))
	}
	assert.ErrorIs(t, a.Invite([]byte("more"), time.Minute), reject.ErrBusy)
	a.wait(59 * time.Minute)
	assert.Zero(t, a.Inviting())
	assert.ErrorContains(t, a.Redeem(secret, "b"), "expired")
	assert.NoError(t, a.Invite([]byte("more"), time.Minute))
}

func TestAChangeOfContextLastsUntilTheConfiguredOneChanges(t *testing.T) {
	a := newMember(t, "a", directory.Profile{Name: "desk", Context: map[string]any{"site": "north", "free": true}})
	require.NoError(t, a.SetContext(map[string]any{"free": nil, "load": 2}))
	assert.ErrorIs(t, a.SetContext(map[string]any{"bad": make(chan int)}), reject.ErrInvalid)
	assert.ErrorContains(t, a.SetContext(map[string]any{"big": strings.Repeat("x", 128<<10)}), "over 128 KiB")
	a.restart()
	assert.Equal(t, map[string]any{"id": "a", "name": "desk", "context": map[string]any{"site": "north", "load": int64(2)}}, a.own().About())
	a.start(directory.Profile{Context: map[string]any{"site": "south"}})
	assert.Equal(t, map[string]any{"site": "south"}, a.own().Context.V)
	a.start(directory.Profile{Context: map[string]any{"site": "north", "free": true}})
	assert.Equal(t, map[string]any{"site": "north", "free": true}, a.own().Context.V)
}

func TestTheLatestLoginCountsHighestAndALogoutLasts(t *testing.T) {
	a, b := newMember(t, "a", directory.Profile{Users: []string{"ann"}}), newMember(t, "b", admitting())
	for _, turn := range [][2]*member{{b, a}, {a, b}, {b, a}} {
		here, before := turn[0], turn[1]
		here.hear(before)
		require.NoError(t, here.Login(" ann "))
		assert.Greater(t, here.own().Users["ann"], before.own().Users["ann"])
	}
	require.NoError(t, a.Logout("ann"))
	a.restart()
	assert.False(t, a.own().HasUser("ann"))
	assert.True(t, a.KnowsUser("ann"))
	assert.ErrorIs(t, a.Logout("ann"), reject.ErrInvalid)
	for _, name := range []string{" ", "a\nb", strings.Repeat("n", 257)} {
		assert.ErrorIs(t, a.Login(name), reject.ErrInvalid, name)
	}
}

func TestACourierListsThoseItHasMetLatelyOrIsWith(t *testing.T) {
	present := func(peer ident.Peer) bool { return peer == 2 }
	for isCourier, want := range map[bool][]ident.Peer{true: {2, 3, 4}, false: nil} {
		m := newMember(t, "m", directory.Profile{Courier: isCourier})
		m.Meet(1, time.Hour, present)
		m.Meet(2, time.Hour, present)
		m.wait(time.Minute)
		m.Meet(3, time.Hour, present)
		m.wait(59 * time.Minute)
		m.Meet(4, time.Hour, present)
		assert.Equal(t, want, m.own().Meets)
	}
}
