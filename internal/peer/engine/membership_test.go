package engine

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
)

func (r *rig) pair(inviter, guest string) {
	secret := []byte(guest)
	require.NoError(r.t, r.try(inviter, func(e *Engine) error {
		return e.Network().Amend(func(d *directory.Directory) error { return d.Invite(secret, time.Minute) })
	}))
	require.NoError(r.t, r.try(inviter, func(e *Engine) error {
		return e.Network().Amend(func(d *directory.Directory) error { return d.Redeem(secret, guest) })
	}))
	require.NoError(r.t, r.try(guest, func(e *Engine) error {
		return e.Network().Amend(func(d *directory.Directory) error { return d.Admit(inviter) })
	}))
	r.link(inviter, guest, true)
}

func TestAnInvitationServesOnceAndNotForLong(t *testing.T) {
	r := newRig(t, "a")
	redeem := func(secret, id string) error {
		return r.try("a", func(e *Engine) error {
			return e.Network().Amend(func(d *directory.Directory) error { return d.Redeem([]byte(secret), id) })
		})
	}
	for _, secret := range []string{"first", "second"} {
		require.NoError(t, r.try("a", func(e *Engine) error {
			return e.Network().Amend(func(d *directory.Directory) error { return d.Invite([]byte(secret), time.Minute) })
		}))
	}
	assert.ErrorContains(t, redeem("guess", "b"), "wrong or has expired")
	assert.NoError(t, redeem("first", "b"))
	assert.NoError(t, redeem("first", "b"), "the answer may have been lost")
	assert.ErrorContains(t, redeem("first", "c"), "has been used")
	r.now += time.Minute
	assert.ErrorContains(t, redeem("second", "c"), "wrong or has expired")
	assert.Equal(t, []string{"b"}, r.engines["a"].Network().Directory().Members())
	assert.Zero(t, r.engines["a"].Network().Directory().Inviting())
}

func TestThoseWhomARemovedPeerAdmittedStayMembers(t *testing.T) {
	r := newRig(t, "a", "b", "c", "lost", "late", "thief")
	r.pair("lost", "a")
	r.pair("lost", "b")
	r.pair("b", "c")
	require.Equal(t, []string{"a", "b", "lost"}, r.engines["c"].Network().Directory().Members())
	r.link("a", "c", true)

	require.NoError(t, r.try("a", func(e *Engine) error { _, err := e.Network().Remove("lost"); return err }))
	r.settle()
	r.pair("lost", "thief")
	r.pair("c", "late")
	assert.Equal(t, []string{"b", "c", "late"}, r.engines["a"].Network().Directory().Members())
	assert.Equal(t, []string{"a", "c", "late"}, r.engines["b"].Network().Directory().Members())
	assert.Equal(t, []string{"a", "b", "c"}, r.engines["late"].Network().Directory().Members())
	assert.ErrorContains(t, r.try("late", func(e *Engine) error {
		return e.Network().Amend(func(d *directory.Directory) error { return d.Admit("lost") })
	}), "has been removed")

	// The frozen card must not keep them comparing their directories for ever.
	r.link("lost", "a", false)
	r.link("lost", "b", false)
	r.sent = nil
	r.now += time.Minute
	r.settle()
	assert.Empty(t, r.sent)
}

func TestRemoveSaysWhomItCannotFind(t *testing.T) {
	r := newRig(t, "a")
	_, err := r.engines["a"].Network().Remove("a")
	assert.ErrorContains(t, err, "cannot remove itself")
	_, err = r.engines["a"].Network().Remove("b")
	assert.ErrorIs(t, err, reject.ErrUnknown)
}
