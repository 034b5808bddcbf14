package engine

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/courier"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
)

const secretErrand = `steps: [{id: errand, call: b, with: {word: swordfish}}]`

// courierRig has a and b, which never meet, and a van that has met both.
func courierRig(t *testing.T, quota int) *rig {
	r := newRig(t, "a", "b", "van")
	r.batch("van", func(e *Engine) { e.SetProfile(directory.Profile{Name: "van", Courier: true, CourierBytes: quota}) })
	r.visit("b")
	return r
}

func (r *rig) visit(peer string) {
	r.link("van", peer, true)
	r.link("van", peer, false)
}

func (r *rig) carried() (bytes int) {
	for _, peer := range r.engines["van"].Network().Peers() {
		bytes += peer.Carried
	}
	return bytes
}

func TestACourierCarriesWhatItCannotRead(t *testing.T) {
	r := courierRig(t, 0)
	id := r.submit("a", secretErrand)
	r.visit("a")
	require.Positive(t, r.carried())
	for key, value := range r.stores["van"] {
		assert.NotContains(t, string(value), "swordfish", key)
	}
	r.visit("b")
	require.Len(t, r.calls, 1)
	r.visit("a")
	assert.Equal(t, agent.Completed, r.status("a", id).State)

	r.visit("b")
	assert.Zero(t, r.carried())
	assert.Empty(t, r.engines["a"].Ties(1), "every letter is acknowledged")
	assert.Empty(t, r.engines["b"].Ties(1))
}

func TestAParcelThatWasChangedIsRefused(t *testing.T) {
	r := courierRig(t, 0)
	r.submit("a", secretErrand)
	r.visit("a")
	key := keyParcel + kv.Number(ident.PeerOf("a")) + kv.Number(ident.PeerOf("b"))
	p := kv.Read[courier.Parcel](r.engines["van"].db, key)
	p.Sealed[len(p.Sealed)-1]++
	r.stores["van"][key] = wire.Marshal(p)
	r.visit("b")
	assert.Empty(t, r.calls)
	assert.Contains(t, r.logs, "a parcel from a was ignored: its signature is wrong")
}

func TestACourierKeepsToItsQuota(t *testing.T) {
	const ticketBytes = 256 // what a courier counts for each parcel, beside its size
	r := courierRig(t, ticketBytes+10)
	r.submit("a", secretErrand)
	r.link("van", "a", true)
	assert.Zero(t, r.carried())

	r.batch("van", func(e *Engine) { e.SetProfile(directory.Profile{Name: "van", Courier: true, CourierBytes: 1 << 20}) })
	r.settle()
	assert.Positive(t, r.carried())
}

func TestALostParcelLosesNothing(t *testing.T) {
	r := courierRig(t, 0)
	id := r.submit("a", secretErrand)
	r.visit("a")
	r.now += 8 * 24 * time.Hour
	r.settle()
	require.Zero(t, r.carried())
	for _, peer := range []string{"a", "b", "a"} {
		r.visit(peer)
	}
	assert.Equal(t, agent.Completed, r.status("a", id).State)
	assert.Len(t, r.calls, 1)
}

func TestATimeLimitRunsOnInTheVan(t *testing.T) {
	r := courierRig(t, 0)
	id := r.submit("a", "timeout: 1h\n"+secretErrand)
	r.visit("a")
	r.now += 2 * time.Hour
	r.visit("b")
	r.visit("a")
	assert.Empty(t, r.calls)
	assert.Equal(t, "timeout", r.status("a", id).Error.Kind)
}
