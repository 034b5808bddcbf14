package origin_test

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/testing/fakekeys"
)

// countingKeys count the operations that would be costly.
type countingKeys struct {
	fakekeys.Keys
	signed, verified int
}

func (k *countingKeys) Sign(data []byte) []byte {
	k.signed++
	return k.Keys.Sign(data)
}

func (k *countingKeys) Verify(peer string, data, signature []byte) bool {
	k.verified++
	return k.Keys.Verify(peer, data, signature)
}

// signBatch returns the origins of processes whose ids are their indexes.
func signBatch(home *origin.Notary, size int) (origins []*origin.Origin) {
	for i := range size {
		origins = append(origins, &origin.Origin{Input: origin.HashInput(fmt.Append(nil, i))})
		home.Request(fmt.Sprint(i), origins[i])
	}
	home.Sign()
	return origins
}

func TestThirtyTwoProcessesShareOneSignatureAndOneCheck(t *testing.T) {
	for size, signatures := range map[int]int{0: 0, 1: 1, 2: 1, 7: 1, 32: 1, 33: 2, 70: 3} {
		home, other := &countingKeys{Keys: "home"}, &countingKeys{Keys: "other"}
		verifier := origin.NewNotary(other)
		for i, o := range signBatch(origin.NewNotary(home), size) {
			assert.True(t, verifier.Verify("home", fmt.Sprint(i), o), "%d of %d", i, size)
			assert.LessOrEqual(t, len(o.Proof), 5*sha256.Size)
		}
		assert.Equal(t, signatures, home.signed, size)
		assert.Equal(t, signatures, other.verified, size)
	}
}

func TestAnOriginThatIsChangedIsRefusedEvenAfterTheTrueOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		origins := signBatch(origin.NewNotary(fakekeys.Keys("home")), rapid.IntRange(2, 40).Draw(t, "size"))
		i := rapid.IntRange(0, min(31, len(origins)-1)).Draw(t, "process")
		o, process, verifier := origins[i], fmt.Sprint(i), origin.NewNotary(fakekeys.Keys("other"))
		require.True(t, verifier.Verify("home", process, o))
		require.False(t, verifier.Verify("other", process, o))
		require.False(t, verifier.Verify("home", fmt.Sprint(i+1), o))

		flip := func(data []byte) { data[rapid.IntRange(0, len(data)-1).Draw(t, "byte")] ^= 1 }
		for which, change := range []func(*origin.Origin){
			func(o *origin.Origin) { flip(o.Definition[:]) },
			func(o *origin.Origin) { flip(o.Input[:]) },
			func(o *origin.Origin) { flip(o.Proof) },
			func(o *origin.Origin) { flip(o.Signature) },
			func(o *origin.Origin) { o.Signature = nil },
			func(o *origin.Origin) { o.Proof = o.Proof[1:] },
			func(o *origin.Origin) { o.Proof = slices.Repeat(o.Proof, 33) },
		} {
			changed := *o
			changed.Proof, changed.Signature = slices.Clone(o.Proof), slices.Clone(o.Signature)
			change(&changed)
			require.False(t, verifier.Verify("home", process, &changed), "change %d", which)
		}
	})
}

func TestAnOriginIsSignedOnce(t *testing.T) {
	keys, o := &countingKeys{Keys: "home"}, &origin.Origin{}
	home := origin.NewNotary(keys)
	assert.True(t, home.Request("p", o))
	assert.False(t, home.Request("p", o))
	home.Sign()
	assert.False(t, home.Request("p", o))
	home.Sign()
	assert.Equal(t, 1, keys.signed)
}
